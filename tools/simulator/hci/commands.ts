// The commands of an LE-only Bluetooth 5.0 central, with legacy scanning and no encryption.
import { randomBytes } from "node:crypto";
import { DEFAULT_DATA_LENGTH } from "../../../hosts/desktop/radio/lane.js";
import type { LinkTiming } from "../../../hosts/desktop/radio/air-link.js";
import { join, u16 } from "../../../hosts/desktop/radio/pdu.js";
import { inRange } from "../../../hosts/desktop/base/ring.js";
import { ACL_BUFFERS, lengthAndTime, MAX_DATA_LENGTH, type Connection } from "./connection.js";
import type { LinkLayer } from "./link-layer.js";
import { demand, Event, event, LeEvent, leEvent, rssiOf, Status } from "../../bluetooth/hci-packets.js";
import { ACCEPT_LIST_SIZE } from "./scanner.js";

export interface Call {
  readonly layer: LinkLayer;
  /** The parameters, whose length has been checked. */
  readonly bytes: Buffer;
  reset(): void;
}

export interface Command {
  readonly opcode: number;
  /** Its octet and bit in the list of supported commands. */
  readonly listed?: readonly [number, number];
  /** The length of its parameters. */
  readonly takes?: number;
  /** Command Status answers it; or Command Complete, with that many bytes after the status and any handle. */
  readonly gives?: "status" | number;
  /** Whether Command Complete repeats the handle that the parameters start with. */
  readonly echoesHandle?: true;
  /** Either may throw a `CommandFailure`, and has then changed nothing. */
  readonly run?: (call: Call) => void;
  readonly read?: (call: Call) => ArrayLike<number>;
}

/** Bluetooth 5.0, and the company number that is kept for tests. */
const VERSION = { core: 0x09, company: u16(0xffff) };
/** Locally administered, least significant byte first. */
const ADDRESS = [0x02, 0x00, 0x0c, 0x10, 0xb1, 0x02];
/** LE, and no BR/EDR. */
const FEATURES = [0, 0, 0, 0, 0x60, 0, 0, 0];
/** Data length extension and the 2M PHY. */
const LE_FEATURES = [0x20, 0x01, 0, 0, 0, 0, 0, 0];
/** Scanning, passive or active; initiating; and scanning while initiating or connected. */
const LE_STATES = [0x70, 0, 0xc0, 0x03, 0, 0, 0, 0];
const LARGEST = lengthAndTime(MAX_DATA_LENGTH);
const PHY_2M = 0x02;
/** The address type, then the address. */
const PEER_BYTES = 7;

function connectionOf({ layer: { connection }, bytes }: Call): Connection {
  demand(connection && connection.handle === bytes.readUInt16LE(), Status.unknownConnection);
  return connection;
}

function timingAt(bytes: Buffer, at: number): LinkTiming {
  const [min, max, latency, timeout] = [0, 2, 4, 6].map((offset) => bytes.readUInt16LE(at + offset));
  demand(inRange(min, 6, max) && max <= 3200 && latency <= 499);
  demand(inRange(timeout, 10, 3200) && timeout * 4 > (1 + latency) * max);
  return { intervalUs: min * 1250, latency, timeoutUs: timeout * 10_000 };
}

function dataLengthAt(bytes: Buffer, at: number): number {
  const length = bytes.readUInt16LE(at);
  demand(inRange(length, DEFAULT_DATA_LENGTH, MAX_DATA_LENGTH));
  return length;
}

function checkScanWindow(bytes: Buffer, at: number): void {
  demand(bytes.readUInt16LE(at) <= 0x4000 && inRange(bytes.readUInt16LE(at + 2), 4, bytes.readUInt16LE(at)));
}

function disconnect(call: Call): void {
  const { link } = connectionOf(call);
  demand(!link.leaving.phone, Status.disallowed);
  link.hangUp();
}

function readRemoteVersion(call: Call): void {
  const handle = u16(connectionOf(call).handle);
  call.layer.emit(event(Event.remoteVersion, [Status.success], handle, [VERSION.core], VERSION.company, u16(0)));
}

function readRemoteFeatures(call: Call): void {
  call.layer.emit(leEvent(LeEvent.remoteFeatures, [Status.success], u16(connectionOf(call).handle), LE_FEATURES));
}

function supportedCommands(): Uint8Array {
  const octets = new Uint8Array(64);
  for (const { listed } of Object.values(COMMANDS)) if (listed) octets[listed[0]] |= 1 << listed[1];
  return octets;
}

function setScanParameters({ layer: { scanner }, bytes }: Call): void {
  demand(!scanner.scanning, Status.disallowed);
  demand(bytes[0] <= 1 && bytes[6] <= 3);
  checkScanWindow(bytes, 1);
  scanner.active = bytes[0] === 1;
  scanner.onlyAccepted = (bytes[6] & 1) === 1;
}

function setScanEnable({ layer, bytes: [on, filterDuplicates] }: Call): void {
  demand(on <= 1 && filterDuplicates <= 1);
  layer.scanner.scan(on === 1, filterDuplicates === 1);
}

function createConnection({ layer, bytes }: Call): void {
  checkScanWindow(bytes, 0);
  demand(bytes[4] <= 1 && bytes[5] <= 3);
  // Types 2 and 3 are the identity addresses of 0 and 1.
  const target = Buffer.from([bytes[5] & 1, ...bytes.subarray(6, 12)]).toString("hex");
  layer.connect(bytes[4] ? undefined : target, timingAt(bytes, 13));
}

function addToAcceptList({ layer, bytes }: Call): void {
  const [list, peer] = [layer.scanner.acceptList(), bytes.toString("hex")];
  demand(list.has(peer) || list.size < ACCEPT_LIST_SIZE, Status.memoryFull);
  list.add(peer);
}

function readPhy(call: Call): number[] {
  const { phy } = connectionOf(call).link.events;
  return [phy, phy];
}

function setPhy(call: Call): void {
  const [, , noPreference, tx, rx] = call.bytes;
  const allowed = (noPreference & 1 ? PHY_2M : tx) & (noPreference & 2 ? PHY_2M : rx);
  connectionOf(call).updatePhy(allowed & PHY_2M ? 2 : 1);
}

/** One with neither `run` nor `read` is accepted, and has nothing to change here. */
// prettier-ignore
export const COMMANDS: Readonly<Record<string, Command>> = {
  disconnect:             { opcode: 0x0406, listed: [0, 5],  takes: 3, gives: "status", run: disconnect },
  readRemoteVersion:      { opcode: 0x041d, listed: [2, 7],  takes: 2, gives: "status", run: readRemoteVersion },
  setEventMask:           { opcode: 0x0c01, listed: [5, 6],  takes: 8, run: ({ layer, bytes }) => (layer.masks.events = bytes.readBigUInt64LE()) },
  reset:                  { opcode: 0x0c03, listed: [5, 7],  run: (call) => call.reset() },
  readLeHostSupport:      { opcode: 0x0c6c, listed: [24, 5], gives: 2, read: () => [1, 0] },
  writeLeHostSupport:     { opcode: 0x0c6d, listed: [24, 6], takes: 2 },
  readLocalVersion:       { opcode: 0x1001, listed: [14, 3], gives: 8, read: () => join([VERSION.core, 0, 0, VERSION.core], VERSION.company, u16(0)) },
  readSupportedCommands:  { opcode: 0x1002,                  gives: 64, read: supportedCommands },
  readLocalFeatures:      { opcode: 0x1003, listed: [14, 5], gives: 8, read: () => FEATURES },
  readAddress:            { opcode: 0x1009, listed: [15, 1], gives: 6, read: () => ADDRESS },
  readRssi:               { opcode: 0x1405, listed: [15, 5], takes: 2, gives: 1, echoesHandle: true, read: (call) => [rssiOf(connectionOf(call).link.peripheral.txPower)] },
  leSetEventMask:         { opcode: 0x2001, listed: [25, 0], takes: 8, run: ({ layer, bytes }) => (layer.masks.leEvents = bytes.readBigUInt64LE()) },
  leReadBufferSize:       { opcode: 0x2002, listed: [25, 1], gives: 3, read: () => [...u16(MAX_DATA_LENGTH), ACL_BUFFERS] },
  leReadLocalFeatures:    { opcode: 0x2003, listed: [25, 2], gives: 8, read: () => LE_FEATURES },
  leSetRandomAddress:     { opcode: 0x2005, listed: [25, 4], takes: 6 },
  leSetAdvertisingData:   { opcode: 0x2008, listed: [25, 7], takes: 32 },
  leSetScanResponseData:  { opcode: 0x2009, listed: [26, 0], takes: 32 },
  leSetScanParameters:    { opcode: 0x200b, listed: [26, 2], takes: 7, run: setScanParameters },
  leSetScanEnable:        { opcode: 0x200c, listed: [26, 3], takes: 2, run: setScanEnable },
  leCreateConnection:     { opcode: 0x200d, listed: [26, 4], takes: 25, gives: "status", run: createConnection },
  leCancelConnection:     { opcode: 0x200e, listed: [26, 5], run: ({ layer }) => layer.cancelConnect() },
  leReadAcceptListSize:   { opcode: 0x200f, listed: [26, 6], gives: 1, read: () => [ACCEPT_LIST_SIZE] },
  leClearAcceptList:      { opcode: 0x2010, listed: [26, 7], run: ({ layer }) => layer.scanner.acceptList().clear() },
  leAddToAcceptList:      { opcode: 0x2011, listed: [27, 0], takes: PEER_BYTES, run: addToAcceptList },
  leRemoveFromAcceptList: { opcode: 0x2012, listed: [27, 1], takes: PEER_BYTES, run: ({ layer, bytes }) => layer.scanner.acceptList().delete(bytes.toString("hex")) },
  leUpdateConnection:     { opcode: 0x2013, listed: [27, 2], takes: 14, gives: "status", run: (call) => connectionOf(call).updateTiming(timingAt(call.bytes, 2)) },
  leReadRemoteFeatures:   { opcode: 0x2016, listed: [27, 5], takes: 2, gives: "status", run: readRemoteFeatures },
  leRand:                 { opcode: 0x2018, listed: [27, 7], gives: 8, read: () => randomBytes(8) },
  leReadSupportedStates:  { opcode: 0x201c, listed: [28, 3], gives: 8, read: () => LE_STATES },
  leSetDataLength:        { opcode: 0x2022, listed: [33, 6], takes: 6, echoesHandle: true, run: (call) => connectionOf(call).offerDataLength(dataLengthAt(call.bytes, 2)) },
  leReadDefaultLength:    { opcode: 0x2023, listed: [33, 7], gives: 4, read: ({ layer }) => lengthAndTime(layer.defaultDataLength) },
  leWriteDefaultLength:   { opcode: 0x2024, listed: [34, 0], takes: 4, run: ({ layer, bytes }) => (layer.defaultDataLength = dataLengthAt(bytes, 0)) },
  leReadMaximumLength:    { opcode: 0x202f, listed: [35, 3], gives: 8, read: () => join(LARGEST, LARGEST) },
  leReadPhy:              { opcode: 0x2030, listed: [35, 4], takes: 2, gives: 2, echoesHandle: true, read: readPhy },
  leSetDefaultPhy:        { opcode: 0x2031, listed: [35, 5], takes: 3 },
  leSetPhy:               { opcode: 0x2032, listed: [35, 6], takes: 7, gives: "status", run: setPhy },
};
