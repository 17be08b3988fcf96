// States and events in words, for the console and the panel.
import { ADVERTISING, CONNECTED } from "../../../modules/at/controls.js";
import type { World } from "../../../hosts/desktop/world.js";
import type { Snapshot } from "../../../modules/snapshot.js";
import type { Observation } from "../../../hosts/desktop/base/events.js";
import { FrameType } from "../../bluetooth/app-frames.js";
import { Uuid } from "../../bluetooth/uuids.js";
import { quote } from "../../../hosts/desktop/base/quote.js";
import { showUtf8 } from "./utf8.js";

export const STATES = ["starting", "advertising", "connected", "not advertising", "stopped"];
export const LEVELS = ["not encrypted", "encrypted", "encrypted and authenticated"];
/** By the Security Manager's reason. */
const PAIRING_FAILURES: Readonly<Record<number, string>> = {
  0x01: "no passkey was typed within 30 s",
  0x04: "the passkey is wrong",
  0x05: "the module takes no pairing. That needs AT:PAIR-1, and a start with AT:SEC 1 or 2 saved",
  0x09: "after a wrong passkey, the module refuses for a while. Try again later",
};
const VERDICTS = ["the verify code is right", "the verify code is wrong", "the module has no verify code"];
const BOOT_CAUSES = {
  power: "power-on",
  pin: "a reset",
  software: "a restart",
  wake: "a wake pin",
  watchdog: "the watchdog",
};

/** The firmware's snapshot, but connected from the moment that the radio is: the firmware may be busy with flash. */
export function snapshotOf({ module, air }: World): Snapshot | undefined {
  const snapshot = module.snapshot();
  return snapshot?.state === ADVERTISING && air.link && !air.scan() ? { ...snapshot, state: CONNECTED } : snapshot;
}

/** Like `quote`, but with UTF-8 shown as text. */
export function quoteText(bytes: Uint8Array): string {
  return `"${showUtf8(Buffer.from(bytes).toString("latin1"), (rest) => quote(rest).slice(1, -1))}"`;
}

export function describeState({ state, otaMode, settings }: Snapshot): string {
  const name = state === ADVERTISING ? ` as ${quote(settings.REN)}` : "";
  return `${STATES[state]}${name}${otaMode ? ", in OTA mode" : ""}`;
}

export function describeEvent(event: Observation): string | undefined {
  switch (event.e) {
    case "boot":
      return `started by ${BOOT_CAUSES[event.cause]}`;
    case "powered":
      return event.on ? undefined : "unpowered";
    case "off":
      return event.cause === "stop" ? "in system-off, until WAKEUP is high or a reset" : undefined;
    case "connected":
      return `connected, interval ${event.intervalUs / 1000} ms`;
    case "link":
      return `link: interval ${event.intervalUs / 1000} ms, MTU ${event.mtu}, data length ${event.dataLength}, ${event.phy}M PHY, ${event.txPower} dBm`;
    case "paired":
      if (event.status) return `pairing failed: ${PAIRING_FAILURES[event.status] ?? `reason ${event.status}`}`;
      return `paired ${event.authenticated ? "with the passkey" : "by Just Works"}${event.bonded ? ", and bonded" : ""}`;
    case "encrypted":
      return event.status ? "the module does not know the phone's bond" : "encrypted with the phone's bond";
    case "disconnected":
      return `disconnected by ${event.by === "timeout" ? "" : "the "}${event.by}`;
    case "notify":
      return event.uuid === Uuid.app ? describeAppReply(event.bytes) : undefined;
    case "read":
      if (event.status)
        return `the read of ${event.uuid} got ATT error 0x${event.status.toString(16).padStart(2, "0")}`;
      return event.uuid === Uuid.battery ? `battery: ${event.bytes[0] * 20} mV` : undefined;
    case "fault":
    case "warning":
      return `${event.e}: ${event.message.replace(/\p{Cc}/gu, " ")}`;
    default:
      return undefined;
  }
}

export function describeAppReply(frame: Uint8Array): string {
  return frame[1] === FrameType.verify ? VERDICTS[frame[2]] : `app reply: ${quote(frame.subarray(2))}`;
}
