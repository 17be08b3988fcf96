// HCI packets in their H4 form, from the Bluetooth Core Specification, volume 4, parts A and E.
import type { Advertisement } from "../../hosts/desktop/base/advertisement.js";
import type { LinkTiming } from "../../hosts/desktop/radio/air-link.js";
import { join, L2CAP_HEADER_BYTES, u16 } from "../../hosts/desktop/radio/pdu.js";
import type { EndedBy } from "../../hosts/desktop/base/events.js";

export const PacketType = { command: 0x01, acl: 0x02, event: 0x04 } as const;
/** The type, the handle with its flags, and the length. */
export const ACL_HEADER_BYTES = 5;
export const HANDLE_MASK = 0x0fff;
/** Which part of an L2CAP frame an ACL packet holds. */
export const Boundary = { startFromHost: 0x0000, continuation: 0x1000, startFromController: 0x2000 } as const;

export const Event = {
  disconnectionComplete: 0x05,
  encryptionChange: 0x08,
  remoteVersion: 0x0c,
  commandComplete: 0x0e,
  commandStatus: 0x0f,
  hardwareError: 0x10,
  completedPackets: 0x13,
  keyRefreshComplete: 0x30,
  le: 0x3e,
} as const;

export const LeEvent = {
  connectionComplete: 0x01,
  advertisingReport: 0x02,
  connectionUpdateComplete: 0x03,
  remoteFeatures: 0x04,
  dataLengthChange: 0x07,
  phyUpdateComplete: 0x0c,
} as const;

export const Status = {
  success: 0x00,
  unknownCommand: 0x01,
  unknownConnection: 0x02,
  memoryFull: 0x07,
  connectionTimeout: 0x08,
  connectionLimit: 0x09,
  connectionExists: 0x0b,
  disallowed: 0x0c,
  unsupported: 0x11,
  invalidParameters: 0x12,
  endedByPeer: 0x13,
  endedByHost: 0x16,
} as const;

/** Ends a command with an error code. */
export class CommandFailure extends Error {
  constructor(readonly status: number) {
    super(`HCI status ${status}`);
  }
}

export function demand(condition: unknown, otherwise: number = Status.invalidParameters): asserts condition {
  if (!condition) throw new CommandFailure(otherwise);
}

const REASONS = { phone: Status.endedByHost, module: Status.endedByPeer, timeout: Status.connectionTimeout };
const ReportType = { connectable: 0x00, scanResponse: 0x04 } as const;
const CENTRAL_ROLE = 0x00;
/** About a metre of air. */
const PATH_LOSS_DB = 45;

export type Peer = Pick<Advertisement, "address" | "addressType">;

export function event(code: number, ...parts: ArrayLike<number>[]): Uint8Array {
  const parameters = join(...parts);
  return join([PacketType.event, code, parameters.length], parameters);
}

export function leEvent(code: number, ...parts: ArrayLike<number>[]): Uint8Array {
  return event(Event.le, [code], ...parts);
}

/** One whole L2CAP frame. */
export function aclPacket(handle: number, boundary: number, channel: number, pdu: Uint8Array): Uint8Array {
  const header = [PacketType.acl, ...u16(handle | boundary), ...u16(L2CAP_HEADER_BYTES + pdu.length)];
  return join(header, u16(pdu.length), u16(channel), pdu);
}

/** The address type, then the address. */
export function peerBytes({ address, addressType }: Peer): Buffer {
  return Buffer.from(join([addressType === "random" ? 1 : 0], Buffer.from(address, "hex").reverse()));
}

export function rssiOf(txPower: number): number {
  return txPower - PATH_LOSS_DB;
}

export function advertisingReport(heard: Advertisement, type: keyof typeof ReportType = "connectable"): Uint8Array {
  const data = type === "connectable" ? heard.data : heard.scanResponse;
  const report = join([ReportType[type]], peerBytes(heard), [data.length], data, [rssiOf(heard.txPower)]);
  return leEvent(LeEvent.advertisingReport, [1], report);
}

function timingBytes({ intervalUs, latency, timeoutUs }: LinkTiming): number[] {
  return [intervalUs / 1250, latency, timeoutUs / 10_000].map(Math.round).flatMap(u16);
}

export function connectionComplete(handle: number, peer: Peer, timing: LinkTiming, status = 0): Uint8Array {
  const head = [status, ...u16(handle), CENTRAL_ROLE];
  return leEvent(LeEvent.connectionComplete, head, peerBytes(peer), timingBytes(timing), [0]);
}

export function connectionUpdateComplete(handle: number, timing: LinkTiming): Uint8Array {
  return leEvent(LeEvent.connectionUpdateComplete, [Status.success], u16(handle), timingBytes(timing));
}

/** How an attempt to encrypt has ended. It `refreshes` the key of a link that was encrypted already. */
export function encryptionResult(handle: number, status: number, refreshes: boolean): Uint8Array {
  if (refreshes) return event(Event.keyRefreshComplete, [status], u16(handle));
  return event(Event.encryptionChange, [status], u16(handle), [status === Status.success ? 1 : 0]);
}

export function disconnectionComplete(handle: number, by: EndedBy): Uint8Array {
  return event(Event.disconnectionComplete, [Status.success], u16(handle), [REASONS[by]]);
}

/** For the user, if the packet is a Hardware Error event. */
export function hardwareErrorIn(packet: Uint8Array): string | undefined {
  if (packet[0] !== PacketType.event || packet[1] !== Event.hardwareError) return undefined;
  return `it reports a hardware error, with code ${packet[3]}: unplug it or reset it, and try again`;
}
