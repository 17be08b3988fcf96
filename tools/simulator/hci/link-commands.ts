// The commands that act on a link, or set the defaults for the next.
import { ecb } from "@noble/ciphers/aes.js";
import { inRange } from "../../../hosts/desktop/base/ring.js";
import { DEFAULT_DATA_LENGTH } from "../../../hosts/desktop/radio/lane.js";
import { u16 } from "../../../hosts/desktop/radio/pdu.js";
import { reversed } from "../../../hosts/desktop/security/toolbox.js";
import { demand, Event, event, LeEvent, leEvent, Status } from "../../bluetooth/hci-packets.js";
import { connectionOf, type Call } from "./call.js";
import { MAX_DATA_LENGTH } from "./connection.js";
import { LE_FEATURES, TX_POWER_DBM, VERSION } from "./identity.js";

/** The only reasons that a host may give. */
const DISCONNECT_REASONS = [0x05, 0x13, 0x14, 0x15, 0x1a, 0x29, 0x3b];
const Phy = { oneMegabit: 0x01, twoMegabit: 0x02, both: 0x03 } as const;
const ALL_CHANNELS = (1n << 37n) - 1n;

export function disconnect(call: Call): void {
  const { link } = connectionOf(call);
  demand(DISCONNECT_REASONS.includes(call.bytes[2]));
  demand(!link.leaving.phone, Status.disallowed);
  link.hangUp();
}

export function readRemoteVersion(call: Call): void {
  const handle = u16(connectionOf(call).handle);
  call.layer.emit(event(Event.remoteVersion, [Status.success], handle, [VERSION.core], VERSION.company, u16(0)));
}

export function readRemoteFeatures(call: Call): void {
  call.layer.emit(leEvent(LeEvent.remoteFeatures, [Status.success], u16(connectionOf(call).handle), LE_FEATURES));
}

/** The host asks for the current level or the highest, which are the same here. */
export function readTransmitPower(call: Call): number[] {
  connectionOf(call);
  demand(call.bytes[2] <= 1);
  return [TX_POWER_DBM];
}

export function classifyChannels({ layer, bytes }: Call): void {
  const usable = BigInt(bytes.readUIntLE(0, 5)) & ALL_CHANNELS;
  demand(usable);
  // A link needs two channels at least, so a second is added to a map that has only one.
  const single = !(usable & (usable - 1n));
  layer.channelMap = Number(single ? usable | (usable === 1n ? 2n : 1n) : usable);
}

export function readChannelMap(call: Call): Buffer {
  connectionOf(call);
  const map = Buffer.alloc(5);
  map.writeUIntLE(call.layer.channelMap, 0, map.length);
  return map;
}

/** Reads a length in bytes, and checks the time that follows it. */
export function dataLengthAt(bytes: Buffer, at: number): number {
  const length = bytes.readUInt16LE(at);
  demand(inRange(length, DEFAULT_DATA_LENGTH, MAX_DATA_LENGTH) && inRange(bytes.readUInt16LE(at + 2), 328, 17_040));
  return length;
}

export function readPhy(call: Call): number[] {
  const { phy } = connectionOf(call).link.events;
  return [phy, phy];
}

/** The fastest PHY that the host's wishes allow both ways. */
export function phyAt(bytes: Buffer, at: number): 1 | 2 {
  const [noPreference, ...wishes] = bytes.subarray(at, at + 3);
  const [tx, rx] = wishes.map((wish, direction) => (noPreference & (1 << direction) ? Phy.both : wish));
  demand(tx && rx);
  demand((tx | rx) <= Phy.both, Status.unsupported);
  return tx & rx & Phy.twoMegabit ? 2 : 1;
}

/** The key follows a random number and a diversifier, which are zero for every key that the module can have. */
export function enableEncryption(call: Call): void {
  connectionOf(call).encrypt(Uint8Array.from(call.bytes.subarray(12)));
}

/** Only a peripheral is asked for a key. */
export function refuseKeyReply(call: Call): void {
  connectionOf(call);
  demand(false, Status.disallowed);
}

/** One block of AES-128. HCI has the least significant byte first. */
export function encryptBlock({ bytes }: Call): Uint8Array {
  const [key, block] = [bytes.subarray(0, 16), bytes.subarray(16)].map(reversed);
  return reversed(ecb(key, { disablePadding: true }).encrypt(block));
}
