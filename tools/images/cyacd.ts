// Cypress's .cyacd file: a line that names the chip, then a line for each row of flash. Big-endian.
import { fromHex } from "../../modules/bytes.js";
import type { ChecksumType } from "../../modules/update/packet.js";
import { UserError } from "../../hosts/desktop/base/errors.js";
import {
  bigEndian,
  formatRecord,
  hex,
  lineError,
  linesOf,
  readRecord,
  type Line,
} from "../../hosts/desktop/base/numbered-lines.js";
import { insteadOfKind } from "./file-kinds.js";

export interface Row {
  readonly array: number;
  readonly row: number;
  readonly data: Uint8Array;
}

export interface Cyacd<Rows extends Row = Row> {
  readonly siliconId: number;
  readonly revision: number;
  /** Of the packets that carry the rows. */
  readonly checksumType: ChecksumType;
  readonly rows: readonly Rows[];
}

export interface ParsedRow extends Row {
  readonly line: number;
}

const CHECKSUM_TYPES: readonly ChecksumType[] = ["sum", "crc"];
/** Array, row and length. */
const HEAD_BYTES = 5;
const FROM_HEX = "`hf-bl100 pack` makes an update file from the build's .hex file";
const CURES = { hex: FROM_HEX, uf2: FROM_HEX, elf: FROM_HEX, zip: "unpack it first" };

function parseRow(line: Line): ParsedRow {
  const record = readRecord(line, (bytes) => HEAD_BYTES + bigEndian(bytes.subarray(3, 5)));
  return {
    array: record[0],
    row: bigEndian(record.subarray(1, 3)),
    data: record.subarray(HEAD_BYTES),
    line: line.number,
  };
}

export function parseCyacd(text: string): Cyacd<ParsedRow> {
  const lines = linesOf(text);
  const first = lines.next().value;
  if (!first) throw new UserError("the file is empty");
  if (!/^[0-9a-f]{12}$/i.test(first.text)) {
    throw lineError(first, `not a .cyacd file, which starts with 12 hex digits${insteadOfKind(text, CURES)}`);
  }
  const header = fromHex(first.text);
  const checksumType = CHECKSUM_TYPES.at(header[5]);
  if (!checksumType) throw lineError(first, `checksum type ${header[5]} is unknown`);
  return {
    siliconId: bigEndian(header.subarray(0, 4)),
    revision: header[4],
    checksumType,
    rows: Array.from(lines, parseRow),
  };
}

function formatRow({ array, row, data }: Row): string {
  return formatRecord(Uint8Array.of(array, row >> 8, row, data.length >> 8, data.length, ...data));
}

export function formatCyacd({ siliconId, revision, checksumType, rows }: Cyacd): string {
  const header = hex(siliconId, 8) + hex(revision, 2) + hex(CHECKSUM_TYPES.indexOf(checksumType), 2);
  return [header, ...rows.map(formatRow)].map((line) => `${line}\r\n`).join("");
}
