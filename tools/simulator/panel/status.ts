import type { Advertisement } from "../../../hosts/desktop/base/advertisement.js";
import type { Session } from "../session/session.js";
import { snapshotOf, STATES } from "../session/wording.js";
import { base64 } from "./probe.js";
import type { Found, PhoneStatus, Status } from "./protocol.js";

const AD_COMPLETE_NAME = 0x09;

export function statusOf(session: Session): Omit<Status, "update" | "discards"> {
  const { module, wires } = session.world;
  const firmware = snapshotOf(session.world);
  return {
    state: module.state === "running" ? STATES[firmware?.state ?? 0] : module.state,
    switchedOn: module.switchedOn,
    supplyMv: module.supplyMv,
    baud: module.baud,
    pins: { ...wires.inputs, ...wires.outputs },
    firmware,
    phone: phoneStatus(session),
  };
}

/** Whether a central other than the simulator's own phone has the link, or is about to. */
export function linkIsTaken({ world: { air, phone } }: Session): boolean {
  return phone.state === "idle" && (air.link ?? air.connecting) !== undefined;
}

function phoneStatus(session: Session): PhoneStatus {
  const { air, phone } = session.world;
  const { piped, wanted } = session.app;
  const link = air.link && { intervalUs: air.link.events.intervalUs, phy: air.link.events.phy };
  if (linkIsTaken(session)) return { state: "taken", piped, link };
  if (link && phone.state === "connected") return { state: "connected", piped, link: { ...link, mtu: phone.mtu } };
  const advertisement = air.scan();
  return { state: wanted ? "waiting" : "scanning", piped, found: advertisement ? found(advertisement) : undefined };
}

function found({ address, intervalUs, txPower, data }: Advertisement): Found {
  let name = "";
  for (let at = 0; at < data.length && !name; at += 1 + data[at]) {
    if (data[at + 1] === AD_COMPLETE_NAME) name = Buffer.from(data.subarray(at + 2, at + 1 + data[at])).toString();
  }
  return { name, address, intervalUs, txPower, data: base64(data) };
}
