// What .cyacd, Intel HEX and PEM files share: numbered lines, and records of hex digits that sum to zero.
// It runs in a browser too.
import { fromHex, toHex } from "../../../modules/bytes.js";
import { negatedSum } from "../../../modules/update/packet.js";
import { UserError } from "./errors.js";

export interface Line {
  readonly number: number;
  readonly text: string;
}

export function lineError(line: Pick<Line, "number">, cause: string): UserError {
  return new UserError(`line ${line.number}: ${cause}`);
}

/** The lines that are not blank, trimmed, whatever ends them. */
export function* linesOf(text: string): Generator<Line, undefined> {
  let number = 0;
  for (const [, content] of text.matchAll(/([^\r\n]*)(?:\r{0,2}\n|\r|$)/g)) {
    number++;
    // `trim` takes a byte-order mark too.
    const trimmed = content.trim();
    if (trimmed) yield { number, text: trimmed };
  }
}

/**
 * The bytes of a line of the form `:`, hex digits, checksum, without the checksum.
 * `lengthOf` says, from the first bytes, how many there must be.
 */
export function readRecord(line: Line, lengthOf: (bytes: Uint8Array) => number): Uint8Array {
  if (!line.text.startsWith(":")) throw lineError(line, 'expected a record, which starts with ":"');
  const digits = line.text.slice(1);
  const stray = digits.search(/[^0-9a-f]/i);
  if (stray >= 0) throw lineError(line, `column ${stray + 2} is not a hex digit`);

  const bytes = fromHex(digits);
  const expectedDigits = 2 * (lengthOf(bytes) + 1);
  if (digits.length > expectedDigits) throw lineError(line, "the record is longer than its length field says");
  if (digits.length !== expectedDigits) throw lineError(line, "the record is cut short");
  if (negatedSum(bytes, bytes.length) & 0xff) throw lineError(line, "the checksum is wrong: the file is corrupt");
  return bytes.subarray(0, -1);
}

export function formatRecord(bytes: Uint8Array): string {
  return `:${toHex(bytes)}${hex(negatedSum(bytes, bytes.length) & 0xff, 2)}`;
}

/** The number that these bytes spell, most significant first. */
export function bigEndian(bytes: Uint8Array): number {
  return bytes.reduce((value, byte) => value * 256 + byte, 0);
}

export function hex(value: number, digits = 1): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}
