// Finds this module's own radio, and looks at what it broadcasts.
import { CONNECTED } from "../../../../modules/at/controls.js";
import { FACTORY_SETTINGS } from "../../../../modules/at/commands.js";
import { advertisingOf } from "../../../../modules/ble/advertising.js";
import { PROFILES } from "../../../../modules/ble/gatt.js";
import { toHex } from "../../../../modules/bytes.js";
import type { SettingName } from "../../../../modules/settings/settings.js";
import { quote } from "../../../../hosts/desktop/base/quote.js";
import type { Central, Device } from "../../../bluetooth/central.js";
import { describeDevice, parseDeviceId } from "../../../bluetooth/find-module.js";
import { ServiceUuid } from "../../../bluetooth/uuids.js";
import type { Findings } from "../findings.js";
import type { Check, Subject } from "../subject.js";
import { needsRadio, radioSettings } from "./setup.js";

/** In multiples of --timeout. */
const SCAN_PATIENCES = 4;

/** The module reads SEC only at its start. So the old value is saved again at once, and holds from the next restart. */
async function liftPairing(subject: Subject, findings: Findings): Promise<void> {
  const { keeper, module } = subject;
  if (keeper.saved.SEC !== undefined && keeper.saved.SEC !== "0") {
    await keeper.saveWith({ SEC: "0" });
    await module.restart();
    await keeper.saveWith({});
    await subject.prepare(radioSettings(subject), findings);
  }
  subject.demandsPairing = false;
}

/** What the module should broadcast, for each value that PROF may have had at its start. */
function expectedAdvertising(subject: Subject): { address: string; isRandom: boolean; payloads: string[] } {
  const changed = Object.entries(radioSettings(subject)).filter(([name]) => subject.canChange(name as SettingName));
  const settings = { ...FACTORY_SETTINGS, ...subject.found, ...Object.fromEntries(changed) };
  const forms = PROFILES.map((profile) => advertisingOf(settings, profile, "000000000000"));
  return {
    address: parseDeviceId(forms[0].address),
    isRandom: forms[0].randomAddress,
    payloads: forms.map(({ data, scanResponse }) => toHex(data) + toHex(scanResponse)),
  };
}

async function findRadio(subject: Subject, central: Central, address: string, findings: Findings): Promise<Device> {
  const { line, module, probeName } = subject;
  const heard = new Map<string, Device>();
  const ms = SCAN_PATIENCES * line.waiter.patienceMs;
  await central.scan(ms, (device) => {
    heard.set(device.id, device);
    return device.name === probeName || line.waiter.interrupted;
  });
  line.waiter.stopIfInterrupted();

  const devices = [...heard.values()];
  const named = devices.find(({ name }) => name === probeName);
  if (named) return named;
  // An original may show a name only after a restart, and may give its address in the other order.
  const addresses = [address, address.split(":").reverse().join(":")];
  const fitting = devices.filter((each) =>
    each.address ? addresses.includes(each.address) : each.name === subject.found.REN,
  );
  if (module.isOriginal && fitting.length === 1) {
    findings.same("decided", "the name on the air after AT:REN", quote(probeName), quote(fitting[0].name));
    return fitting[0];
  }
  const modules = devices.filter((each) => each.services.includes(ServiceUuid.uart) || fitting.includes(each));
  return findings.stop("manual", {
    what: `a scan of ${ms / 1000} s`,
    expected: `${quote(probeName)} at ${address}`,
    seen: modules.length ? `only another module's radio: ${modules.map(describeDevice).join(", ")}` : "no module",
  });
}

export const advertising: Check = {
  name: "Advertising",
  needs: [needsRadio],
  settings: radioSettings,
  async run(subject, findings) {
    const { module, options } = subject;
    if (!options.central) return;
    if ((await module.state()) === CONNECTED) {
      findings.stop("manual", { what: '"AT:CNN?"', expected: "a free module", seen: "that a phone is connected" });
    }
    if (options.all) await liftPairing(subject, findings);
    await subject.advertise();
    const { address, isRandom, payloads } = expectedAdvertising(subject);
    const device = await findRadio(subject, options.central, address, findings);
    subject.device = device;
    findings.note = `heard at ${device.rssi} dBm`;

    if (device.address) {
      const expected = `${address}, ${isRandom ? "random" : "public"}`;
      findings.same("decided", "the address", expected, `${device.address}, ${device.addressType}`);
    }
    const { services, structures } = device;
    const point = { what: "the services", expected: ServiceUuid.uart, seen: services.join(", ") || "none" };
    findings.expect(services.includes(ServiceUuid.uart), "decided", point);
    if (!structures) return void (findings.note += "; this system does not show the raw advertisement");
    const seen = structures.map(({ type, data }) => toHex(Uint8Array.of(1 + data.length, type, ...data))).join("");
    findings.expect(payloads.includes(seen), "decided", { what: "the advertisement", expected: payloads[0], seen });
  },
};
