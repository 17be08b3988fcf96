// What the radio's checks need, and the settings that they start from.
import { randomInt } from "node:crypto";
import { NO_VERIFY_CODE } from "../../../../modules/settings/values.js";
import { hex } from "../../../../hosts/desktop/base/numbered-lines.js";
import type { SomeSettings } from "../../module/setting-facts.js";
import { FACTORY_BAUD } from "../../serial/port.js";
import type { Need, Subject } from "../subject.js";
import { rateCheckName, rateSetting } from "../uart/rates.js";

/** Stands in for the owner's verify code, which so never crosses the air. */
export const PROBE_CODE = hex(randomInt(1, 0x10000), 4);
/** Manufacturer's data, with the company number that is reserved for tests. */
const PROBE_ADV = "05FFFFFF0D0A";
/** 20 ms, at which the manual states its rates. */
export const CONNECTION = "0016001600400";
/** 100 ms. */
const ADVERTISING_INTERVALS = "01600160";
const ADDRESS_TYPE_AT = 8;
const ALL_CHANNELS = "7";

export const needsRadio: Need = ({ options }) => !options.central && "add --radio, --adapter or --hci";

export const PAIRING_SKIP = "the module demands pairing (AT:SEC), which would store a bond: --all lifts SEC meanwhile";
export const needsOpenLink: Need = ({ demandsPairing }) => demandsPairing && PAIRING_SKIP;

export function addressType({ found }: Subject): string {
  return found.ADP?.[ADDRESS_TYPE_AT] ?? "0";
}

export function radioSettings(subject: Subject): SomeSettings {
  const { found, module } = subject;
  return {
    REN: subject.probeName,
    ADP: ADVERTISING_INTERVALS + addressType(subject) + ALL_CHANNELS,
    ADV: PROBE_ADV,
    ADVAL: "1",
    CIT: CONNECTION,
    // How an original wants its code spelt is an open question, on which only one check should depend.
    PID: module.isOriginal || found.PID === NO_VERIFY_CODE ? NO_VERIFY_CODE : PROBE_CODE,
    HOLD: "0",
    ...(subject.passed(rateCheckName(FACTORY_BAUD)) && { BPS: rateSetting(FACTORY_BAUD), FAST: "0" }),
  };
}
