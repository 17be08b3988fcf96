// The frame around a record in flash: magic, version, length, sequence number, content, padding and CRC-32.
// docs/internals/stored-formats.md has the layout.
import { crc32 } from "./crc32.js";

export const HEADER_BYTES = 8;
const CRC_BYTES = 4;

export interface RecordFormat {
  /** The first three bytes, little-endian: two letters and the version. */
  readonly signature: number;
  readonly slotBytes: number;
  /** The header gives the content's length in units of this many bytes. */
  readonly unitBytes: number;
}

export function frameRecord(format: RecordFormat, content: Uint8Array, sequence: number): Uint8Array {
  const checked = paddedLength(content.length);
  const record = new Uint8Array(checked + CRC_BYTES);
  const view = new DataView(record.buffer);
  view.setInt32(0, format.signature | ((content.length / format.unitBytes) << 24), true);
  view.setInt32(4, sequence, true);
  record.set(content, HEADER_BYTES);
  view.setInt32(checked, crc32(record, checked), true);
  return record;
}

/** The sequence number that the header at `offset` claims, or 0 if it is not of this format. */
export function sequenceOf(format: RecordFormat, view: DataView, offset: number): number {
  return (view.getInt32(offset, true) & 0xffffff) === format.signature ? view.getInt32(offset + 4, true) : 0;
}

/** The content of a slot, or undefined if it is damaged. */
export function contentOf(format: RecordFormat, slot: Uint8Array): Uint8Array | undefined {
  const length = slot[3] * format.unitBytes;
  const checked = paddedLength(length);
  const view = new DataView(slot.buffer, slot.byteOffset);
  const isWhole =
    checked + CRC_BYTES <= slot.length &&
    sequenceOf(format, view, 0) > 0 &&
    !endsBlank(view, checked) &&
    view.getInt32(checked, true) === crc32(slot, checked);
  return isWhole ? slot.subarray(HEADER_BYTES, HEADER_BYTES + length) : undefined;
}

/** Spots a write that was cut short without the milliseconds that a CRC takes, in which the UART is not yet on. */
function endsBlank(view: DataView, crcAt: number): boolean {
  return (view.getInt32(crcAt - 4) & view.getInt32(crcAt)) === -1;
}

function paddedLength(contentBytes: number): number {
  return (HEADER_BYTES + contentBytes + 3) & ~3;
}
