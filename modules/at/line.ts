// Where a command ends. The text has one character for each byte, so that the engine's own searches can scan it.
import { CR, isHex, LF, upperCase } from "../bytes.js";

export const PREFIX = "AT:";
export const FIRST_BYTE = 0x41;
/** Without the line end. */
export const MAX_LINE_BYTES = 64;
const RAW_PREFIX = "AT:ADV-";
const RAW_VALUE_AT = 7;

/** The index of the line end in a text that starts with `AT:`, or -1. */
export function lineEndOf(text: string): number {
  if (text[RAW_VALUE_AT - 1] === "-" && hasRawValue(text)) return rawLineEndOf(text);
  const cr = text.indexOf("\r");
  const lf = text.indexOf("\n");
  return cr < 0 || (lf >= 0 && lf < cr) ? lf : cr;
}

/** How many of the first characters of a text without a line end may still be a command. */
export function commandLengthOf(text: string): number {
  let length = 0;
  while (length < PREFIX.length && text[length] === PREFIX[length]) length++;
  return length < PREFIX.length ? length : Math.min(text.length, MAX_LINE_BYTES);
}

function hasRawValue(text: string): boolean {
  return upperCase(text.slice(0, RAW_VALUE_AT)) === RAW_PREFIX && !isHex(text.charAt(RAW_VALUE_AT));
}

/** A raw ADV value ends only between two AD structures. As its first byte, LF is the length of a full structure. */
function rawLineEndOf(text: string): number {
  for (let at = RAW_VALUE_AT; at < text.length;) {
    const byte = text.charCodeAt(at);
    if (byte === CR || (byte === LF && at > RAW_VALUE_AT)) return at;
    at += 1 + byte;
  }
  return -1;
}
