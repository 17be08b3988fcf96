// An image's way into and out of the rows of a .cyacd file. It runs in a browser too.
import * as header from "../../modules/update/header.js";
import { ROW_BYTES, SILICON_IDS, type Target } from "../../modules/update/header.js";
import type { Cyacd, ParsedRow } from "./cyacd.js";
import { BANK_BYTES } from "../../hosts/desktop/boot/flash-map.js";
import { hex, lineError } from "../../hosts/desktop/base/numbered-lines.js";
import type { Version } from "../../hosts/desktop/boot/version.js";

export interface Contents {
  readonly target: Target;
  readonly version: Version;
  readonly payload: Uint8Array;
}

export interface Image extends Contents {
  /** Header and payload. */
  readonly bytes: Uint8Array;
}

const TARGETS = Object.keys(SILICON_IDS) as Target[];

export function padded(bytes: Uint8Array, unit: number): Uint8Array {
  const whole = new Uint8Array(Math.ceil(bytes.length / unit) * unit).fill(0xff);
  whole.set(bytes);
  return whole;
}

export function toCyacd({ target, bytes }: Image): Cyacd {
  const whole = padded(bytes, ROW_BYTES);
  const rows = Array.from({ length: whole.length / ROW_BYTES }, (_, row) => ({
    array: 0,
    row,
    data: whole.subarray(row * ROW_BYTES, (row + 1) * ROW_BYTES),
  }));
  return { siliconId: SILICON_IDS[target], revision: 0, checksumType: "sum", rows };
}

function checkRows(rows: readonly ParsedRow[]): void {
  rows.forEach(({ array, row, data, line: number }, index) => {
    if (array !== 0) throw lineError({ number }, `the row is in array ${array}, but images use only array 0`);
    if (row !== index) throw lineError({ number }, `expected row ${index}, but found row ${row}`);
    if (data.length !== ROW_BYTES) throw lineError({ number }, `the row has ${data.length} bytes, not ${ROW_BYTES}`);
  });
}

function readManifest({ data, line: number }: ParsedRow, siliconId: number): header.Manifest {
  const manifest = header.decodeHeader(data);
  if (!manifest) throw lineError({ number }, "the first row is not an image's header");
  const { format, payloadBytes } = manifest;
  if (format !== header.IMAGE_FORMAT) throw lineError({ number }, `image format ${format} needs a newer hf-bl100`);
  if (manifest.siliconId !== siliconId) throw lineError({ number }, "the header and line 1 name different targets");
  if (payloadBytes === 0 || payloadBytes % 4 !== 0 || payloadBytes > BANK_BYTES) {
    throw lineError(
      { number },
      `a payload of ${payloadBytes} bytes is not whole words that fit a bank (${BANK_BYTES})`,
    );
  }
  return manifest;
}

/** Checks all that can be checked without a key. */
export function fromCyacd({ siliconId, revision, rows }: Cyacd<ParsedRow>): Image {
  const target = TARGETS.find((name) => SILICON_IDS[name] === siliconId);
  if (!target || revision !== 0) {
    const chip = `silicon ID ${hex(siliconId, 8)}, revision ${revision}`;
    throw lineError({ number: 1 }, `the file is for another chip (${chip}), such as the original module's`);
  }
  if (rows.length === 0) throw lineError({ number: 1 }, "the file is truncated: no row follows");
  checkRows(rows);
  const { major, minor, payloadBytes } = readManifest(rows[0], siliconId);

  const rowCount = 1 + Math.ceil(payloadBytes / ROW_BYTES);
  if (rows.length > rowCount) throw lineError({ number: rows[rowCount].line }, "the row lies past the image's end");
  if (rows.length < rowCount) {
    const number = rows[rows.length - 1].line;
    throw lineError({ number }, `the file is truncated: it ends after ${rows.length} of ${rowCount} rows`);
  }
  const whole = new Uint8Array(rowCount * ROW_BYTES);
  for (const { row, data } of rows) whole.set(data, row * ROW_BYTES);
  const bytes = whole.subarray(0, ROW_BYTES + payloadBytes);
  return { target, version: { major, minor }, payload: bytes.subarray(ROW_BYTES), bytes };
}
