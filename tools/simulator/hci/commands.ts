// The commands of an LE-only Bluetooth 5.0 central with legacy scanning: Core Specification, volume 4, part E.
import { randomBytes } from "node:crypto";
import { join, u16 } from "../../../hosts/desktop/radio/pdu.js";
import { rssiOf } from "../../bluetooth/hci-packets.js";
import { connectionOf, timingAt, type Call } from "./call.js";
import { ACL_BUFFERS, lengthAndTime, MAX_DATA_LENGTH } from "./connection.js";
import { FEATURES, LE_FEATURES, LE_STATES, PUBLIC_ADDRESS, VERSION } from "./identity.js";
import * as link from "./link-commands.js";
import * as scan from "./scan-commands.js";
import { ACCEPT_LIST_SIZE } from "./scanner.js";
import * as test from "./test-commands.js";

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

const LARGEST = lengthAndTime(MAX_DATA_LENGTH);
/** The address type, then the address. */
const PEER_BYTES = 7;

function supportedCommands(): Uint8Array {
  const octets = new Uint8Array(64);
  for (const { listed } of Object.values(COMMANDS)) if (listed) octets[listed[0]] |= 1 << listed[1];
  return octets;
}

/** One with neither `run` nor `read` is accepted, and has nothing to change here. */
// prettier-ignore
export const COMMANDS: Readonly<Record<string, Command>> = {
  disconnect:             { opcode: 0x0406, listed: [0, 5],  takes: 3, gives: "status", run: link.disconnect },
  readRemoteVersion:      { opcode: 0x041d, listed: [2, 7],  takes: 2, gives: "status", run: link.readRemoteVersion },
  setEventMask:           { opcode: 0x0c01, listed: [5, 6],  takes: 8, run: ({ layer, bytes }) => (layer.masks.events = bytes.readBigUInt64LE()) },
  reset:                  { opcode: 0x0c03, listed: [5, 7],  run: (call) => call.reset() },
  readTransmitPower:      { opcode: 0x0c2d, listed: [10, 2], takes: 3, gives: 1, echoesHandle: true, read: link.readTransmitPower },
  readLeHostSupport:      { opcode: 0x0c6c, listed: [24, 5], gives: 2, read: () => [1, 0] },
  writeLeHostSupport:     { opcode: 0x0c6d, listed: [24, 6], takes: 2 },
  readLocalVersion:       { opcode: 0x1001, listed: [14, 3], gives: 8, read: () => join([VERSION.core, 0, 0, VERSION.core], VERSION.company, u16(0)) },
  readSupportedCommands:  { opcode: 0x1002,                  gives: 64, read: supportedCommands },
  readLocalFeatures:      { opcode: 0x1003, listed: [14, 5], gives: 8, read: () => FEATURES },
  readAddress:            { opcode: 0x1009, listed: [15, 1], gives: 6, read: () => PUBLIC_ADDRESS },
  readRssi:               { opcode: 0x1405, listed: [15, 5], takes: 2, gives: 1, echoesHandle: true, read: (call) => [rssiOf(connectionOf(call).link.peripheral.txPower)] },
  leSetEventMask:         { opcode: 0x2001, listed: [25, 0], takes: 8, run: ({ layer, bytes }) => (layer.masks.leEvents = bytes.readBigUInt64LE()) },
  leReadBufferSize:       { opcode: 0x2002, listed: [25, 1], gives: 3, read: () => [...u16(MAX_DATA_LENGTH), ACL_BUFFERS] },
  leReadLocalFeatures:    { opcode: 0x2003, listed: [25, 2], gives: 8, read: () => LE_FEATURES },
  leSetRandomAddress:     { opcode: 0x2005, listed: [25, 4], takes: 6, run: scan.setRandomAddress },
  leSetAdvertisingData:   { opcode: 0x2008, listed: [25, 7], takes: 32, run: scan.checkAdvertisingData },
  leSetScanResponseData:  { opcode: 0x2009, listed: [26, 0], takes: 32, run: scan.checkAdvertisingData },
  leSetScanParameters:    { opcode: 0x200b, listed: [26, 2], takes: 7, run: scan.setScanParameters },
  leSetScanEnable:        { opcode: 0x200c, listed: [26, 3], takes: 2, run: scan.setScanEnable },
  leCreateConnection:     { opcode: 0x200d, listed: [26, 4], takes: 25, gives: "status", run: scan.createConnection },
  leCancelConnection:     { opcode: 0x200e, listed: [26, 5], run: ({ layer }) => layer.cancelConnect() },
  leReadAcceptListSize:   { opcode: 0x200f, listed: [26, 6], gives: 1, read: () => [ACCEPT_LIST_SIZE] },
  leClearAcceptList:      { opcode: 0x2010, listed: [26, 7], run: ({ layer }) => layer.scanner.acceptList().clear() },
  leAddToAcceptList:      { opcode: 0x2011, listed: [27, 0], takes: PEER_BYTES, run: scan.addToAcceptList },
  leRemoveFromAcceptList: { opcode: 0x2012, listed: [27, 1], takes: PEER_BYTES, run: scan.removeFromAcceptList },
  leUpdateConnection:     { opcode: 0x2013, listed: [27, 2], takes: 14, gives: "status", run: (call) => connectionOf(call).updateTiming(timingAt(call.bytes, 2)) },
  leClassifyChannels:     { opcode: 0x2014, listed: [27, 3], takes: 5, run: link.classifyChannels },
  leReadChannelMap:       { opcode: 0x2015, listed: [27, 4], takes: 2, gives: 5, echoesHandle: true, read: link.readChannelMap },
  leReadRemoteFeatures:   { opcode: 0x2016, listed: [27, 5], takes: 2, gives: "status", run: link.readRemoteFeatures },
  leEncrypt:              { opcode: 0x2017, listed: [27, 6], takes: 32, gives: 16, read: link.encryptBlock },
  leRand:                 { opcode: 0x2018, listed: [27, 7], gives: 8, read: () => randomBytes(8) },
  leEnableEncryption:     { opcode: 0x2019, listed: [28, 0], takes: 28, gives: "status", run: link.enableEncryption },
  leKeyReply:             { opcode: 0x201a, listed: [28, 1], takes: 18, echoesHandle: true, run: link.refuseKeyReply },
  leKeyNegativeReply:     { opcode: 0x201b, listed: [28, 2], takes: 2, echoesHandle: true, run: link.refuseKeyReply },
  leReadSupportedStates:  { opcode: 0x201c, listed: [28, 3], gives: 8, read: () => LE_STATES },
  leReceiverTest:         { opcode: 0x201d, listed: [28, 4], takes: 1, run: test.beginReceiverTest },
  leTransmitterTest:      { opcode: 0x201e, listed: [28, 5], takes: 3, run: test.beginTransmitterTest },
  leTestEnd:              { opcode: 0x201f, listed: [28, 6], gives: 2, run: test.endTest },
  leSetDataLength:        { opcode: 0x2022, listed: [33, 6], takes: 6, echoesHandle: true, run: (call) => connectionOf(call).offerDataLength(link.dataLengthAt(call.bytes, 2)) },
  leReadDefaultLength:    { opcode: 0x2023, listed: [33, 7], gives: 4, read: ({ layer }) => lengthAndTime(layer.defaultDataLength) },
  leWriteDefaultLength:   { opcode: 0x2024, listed: [34, 0], takes: 4, run: ({ layer, bytes }) => (layer.defaultDataLength = link.dataLengthAt(bytes, 0)) },
  leReadMaximumLength:    { opcode: 0x202f, listed: [35, 3], gives: 8, read: () => join(LARGEST, LARGEST) },
  leReadPhy:              { opcode: 0x2030, listed: [35, 4], takes: 2, gives: 2, echoesHandle: true, read: link.readPhy },
  leSetDefaultPhy:        { opcode: 0x2031, listed: [35, 5], takes: 3, run: ({ bytes }) => link.phyAt(bytes, 0) },
  leSetPhy:               { opcode: 0x2032, listed: [35, 6], takes: 7, gives: "status", run: (call) => connectionOf(call).updatePhy(link.phyAt(call.bytes, 2)) },
  leEnhancedReceiverTest: { opcode: 0x2033, listed: [35, 7], takes: 3, run: test.beginReceiverTest },
  leEnhancedTransmitTest: { opcode: 0x2034, listed: [36, 0], takes: 4, run: test.beginTransmitterTest },
};
