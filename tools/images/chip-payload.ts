// The payload of an nRF52840's image: what the built Intel HEX puts into the running bank.
import { bytesOf } from "../../modules/bytes.js";
import { UserError } from "../../hosts/desktop/base/errors.js";
import { BANK, BANK_BYTES } from "../../hosts/desktop/boot/flash-map.js";
import type { Segment } from "./intel-hex.js";
import { hex, lineError } from "../../hosts/desktop/base/numbered-lines.js";
import { formatVersion, parseVersion, type Version } from "../../hosts/desktop/boot/version.js";

export interface Label {
  readonly version: Version;
  /** As mcconfig's `publicKey` setting; empty if the firmware was built without. */
  readonly publicKey: string;
}

/** The text that hosts/nrf52/crypto.ts keeps in flash, and reads its version and key from. */
const LABEL = /(?<=HF-BL100 label: version )([\d. ]{6}), key ([0-9a-fA-F]{128}|);/;

/** The text by which an image names the board that it was built for. */
const BOARD = /HF-BL100 board: ([\w.-]{1,32});/;

/** One character for each byte. */
function asText(payload: Uint8Array): string {
  return new TextDecoder("latin1").decode(payload);
}

/** Leaves out what lies below the bank: the SoftDevice and the installer, which no update replaces. */
export function bankContents(segments: readonly Segment[]): Uint8Array {
  const bank = new Uint8Array(BANK_BYTES).fill(0xff);
  const isSet = new Uint8Array(BANK_BYTES);
  for (const { address, data, line: number } of segments) {
    const [start, end] = [Math.max(0, address - BANK), address + data.length - BANK];
    if (end <= start) continue;
    if (end > BANK_BYTES) {
      const cause = `the firmware is over ${BANK_BYTES} bytes, or the file holds more than the firmware`;
      throw lineError({ number }, `data at 0x${hex(address)} reaches past 0x${hex(BANK + BANK_BYTES)}: ${cause}`);
    }
    if (isSet.subarray(start, end).includes(1)) throw lineError({ number }, `0x${hex(address)} already has data`);
    isSet.fill(1, start, end);
    bank.set(data.subarray(start - end), start);
  }
  if (!isSet[0]) throw new UserError(`not this firmware for the nRF52840: it has no vector table at 0x${hex(BANK)}`);
  return bank.subarray(0, isSet.lastIndexOf(1) + 1);
}

function findLabel(payload: Uint8Array): RegExpExecArray {
  const match = LABEL.exec(asText(payload));
  if (!match) throw new UserError("not this firmware for the nRF52840: it has no label with its version and key");
  return match;
}

export function readLabel(payload: Uint8Array): Label {
  const [, version, publicKey] = findLabel(payload);
  return { version: parseVersion(version.trimEnd()), publicKey: publicKey.toLowerCase() };
}

/** Undefined for an image of version 1.0, which does not name its board. */
export function boardOf(payload: Uint8Array): string | undefined {
  return BOARD.exec(asText(payload))?.[1];
}

/** Changes what the firmware's `AT:VER?` says. */
export function stampVersion(payload: Uint8Array, version: Version): void {
  const { index, 1: field } = findLabel(payload);
  payload.set(bytesOf(formatVersion(version).padEnd(field.length)), index);
}
