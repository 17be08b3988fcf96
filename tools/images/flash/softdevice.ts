// Nordic's Bluetooth stack, which lies below the firmware.
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { hex, lineError } from "../../../hosts/desktop/base/numbered-lines.js";
import { INSTALLER } from "../../../hosts/desktop/boot/flash-map.js";
import type { Segment } from "../intel-hex.js";
import { Memory } from "./memory.js";

/** Where every SoftDevice describes itself. */
const Info = { magic: 0x3004, id: 0x3010, version: 0x3014 };
const MAGIC = 0x51b1e5db;

export const NEEDED = "S140 version 7";
export const WHERE_TO_FIND = "Nordic's nRF5 SDK 17 has it in components/softdevice/s140/hex/";

export interface SoftDeviceName {
  /** 140 for the S140. */
  readonly id: number;
  readonly version: readonly number[];
}

export interface SoftDevice extends SoftDeviceName {
  readonly memory: Memory;
}

export function suits({ id, version: [major] }: SoftDeviceName): boolean {
  return id === 140 && major === 7;
}

export function describeSoftDevice({ id, version }: SoftDeviceName): string {
  return `S${id} version ${version.join(".")}`;
}

/** The SoftDevice in a HEX file, if it has one. Throws if the firmware cannot run on it. */
export function softDeviceIn(segments: readonly Segment[]): SoftDevice | undefined {
  const memory = new Memory(segments, 0, INSTALLER);
  if (memory.word(Info.magic) !== MAGIC) return undefined;
  const number = memory.word(Info.version);
  const version = [Math.floor(number / 1e6), Math.floor(number / 1000) % 1000, number % 1000];
  const found = { id: memory.word(Info.id), version, memory };
  if (!suits(found)) {
    throw new UserError(`it holds ${describeSoftDevice(found)}, and the firmware needs ${NEEDED}. ${WHERE_TO_FIND}`);
  }
  if (!memory.hasAny(0, 4)) throw new UserError(`its SoftDevice lacks the boot record at address 0. ${WHERE_TO_FIND}`);
  return found;
}

/** For a file that must be a SoftDevice and nothing more. */
export function onlySoftDevice(segments: readonly Segment[]): SoftDevice {
  const found = softDeviceIn(segments);
  if (!found) throw new UserError(`not a SoftDevice. The firmware needs ${NEEDED}: ${WHERE_TO_FIND}`);
  const beyond = segments.find(({ address, data }) => address + data.length > INSTALLER);
  if (!beyond) return found;
  const cause = `data at 0x${hex(beyond.address)} is no part of the SoftDevice. Give that alone: ${WHERE_TO_FIND}`;
  throw lineError({ number: beyond.line }, cause);
}
