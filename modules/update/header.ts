// Row 0 of an image: the signature, then the manifest. The payload follows in the other rows.
// docs/internals/update-format.md has the layout.
import { FLASH_PAGE_BYTES, type Board } from "../board.js";

export type Target = Board["target"];

export const ROW_BYTES = 128;
export const ROWS_PER_PAGE = FLASH_PAGE_BYTES / ROW_BYTES;
/** The signature covers everything after it, up to the payload's end. */
export const SIGNATURE_BYTES = 64;
/** "HFNR" and "HFSI": no Cypress part has these. */
export const SILICON_IDS = Object.freeze({ nrf52840: 0x48464e52, sim: 0x48465349 });
export const IMAGE_FORMAT = 1;

export interface Manifest {
  readonly format: number;
  readonly siliconId: number;
  readonly major: number;
  readonly minor: number;
  /** Whole words. */
  readonly payloadBytes: number;
}

/** "HFBL", in the order of its bytes. */
const MAGIC = 0x4c424648;
const AT = Object.freeze({ magic: 64, format: 68, siliconId: 72, major: 76, minor: 78, payloadBytes: 80 });

/** The header row, not yet signed. */
export function encodeHeader(manifest: Manifest): Uint8Array {
  const view = new DataView(new ArrayBuffer(ROW_BYTES));
  view.setUint32(AT.magic, MAGIC, true);
  view.setUint32(AT.format, manifest.format, true);
  view.setUint32(AT.siliconId, manifest.siliconId, true);
  view.setUint16(AT.major, manifest.major, true);
  view.setUint16(AT.minor, manifest.minor, true);
  view.setUint32(AT.payloadBytes, manifest.payloadBytes, true);
  return new Uint8Array(view.buffer);
}

/** Undefined if the row is no header. Checks neither the fields nor the signature. */
export function decodeHeader(row: Uint8Array): Manifest | undefined {
  const view = new DataView(row.buffer, row.byteOffset, ROW_BYTES);
  if (view.getUint32(AT.magic, true) !== MAGIC) return undefined;
  return {
    format: view.getUint32(AT.format, true),
    siliconId: view.getUint32(AT.siliconId, true),
    major: view.getUint16(AT.major, true),
    minor: view.getUint16(AT.minor, true),
    payloadBytes: view.getUint32(AT.payloadBytes, true),
  };
}
