import type { Advertisement } from "../../../hosts/desktop/base/advertisement.js";
import { ORIGINAL_SERVICE } from "../../../hosts/desktop/phone/data-services.js";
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
    phone: phoneStatus(session, firmware?.securityLevel ?? 0),
  };
}

/** Whether a central other than the simulator's own phone has the link, or is about to. */
export function linkIsTaken({ world: { air, phone } }: Session): boolean {
  return phone.state === "idle" && (air.link ?? air.connecting) !== undefined;
}

function phoneStatus(session: Session, level: number): PhoneStatus {
  const { air, phone } = session.world;
  const { piped, wanted } = session.app;
  const common = { piped, hasBond: phone.hasBond() };
  const link = air.link && { intervalUs: air.link.events.intervalUs, phy: air.link.events.phy, level };
  if (linkIsTaken(session)) return { ...common, state: "taken", link };
  if (link && phone.state === "connected") {
    const ours = { link: { ...link, mtu: phone.mtu }, security: security(session), second: second(session) };
    return { ...common, state: "connected", ...ours };
  }
  const advertisement = air.scan();
  return { ...common, state: wanted ? "waiting" : "scanning", found: advertisement ? found(advertisement) : undefined };
}

function security({ app, world }: Session): PhoneStatus["security"] {
  if (app.security.needsPasskey) return "needsPasskey";
  if (app.locked && app.security.needsUser) return "needsPairing";
  return app.locked || world.phone.securing ? "busy" : undefined;
}

function second({ app, world }: Session): PhoneStatus["second"] {
  const offered = world.phone.dataService();
  if (offered === ORIGINAL_SERVICE) return undefined;
  return { name: offered.toHost === offered.toPhone ? "HM-10 (ffe0)" : "Nordic UART", chosen: app.choice === "second" };
}

function found({ address, intervalUs, txPower, data }: Advertisement): Found {
  let name = "";
  for (let at = 0; at < data.length && !name; at += 1 + data[at]) {
    if (data[at + 1] === AD_COMPLETE_NAME) name = Buffer.from(data.subarray(at + 2, at + 1 + data[at])).toString();
  }
  return { name, address, intervalUs, txPower, data: base64(data) };
}
