// The grammar of each setting. A parser gives the value's one stored spelling, or undefined if it is wrong.
import type { ConnectionParameters } from "../board.js";
import { bytesOf, consistsOf, fromHex, isHex, toHex, upperCase } from "../bytes.js";
import { frozen } from "../frozen.js";

const MAX_NAME_LENGTH = 11;
const MAX_EXTRA_ADVERTISING_BYTES = 11;
const MAX_LEAD_MS = 10;
const MAX_ORIGINAL_BAUD = 115200;
const BAUD_RATES: readonly number[] = frozen([
  4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600, 1000000,
]);
/** Levels 1 to 8. The original has the last two out of order. */
const POWER_DBM: readonly number[] = frozen([-18, -12, -6, -3, -2, -1, 3, 0]);

export const NO_VERIFY_CODE = "0000";
export const RANDOM_PASSKEY = "000000";

function isDigits(text: string, length: number): boolean {
  return text.length === length && consistsOf(text, "0123456789");
}

export function parseSwitch(text: string): string | undefined {
  return text === "0" || text === "1" ? text : undefined;
}

export function parseOneOfThree(text: string): string | undefined {
  return text === "2" ? text : parseSwitch(text);
}

export function parsePasskey(text: string): string | undefined {
  return isDigits(text, 6) ? text : undefined;
}

export function parseName(text: string): string | undefined {
  const isPrintable = bytesOf(text).every((byte) => byte >= 0x20 && byte <= 0x7e);
  return isPrintable && text.length >= 1 && text.length <= MAX_NAME_LENGTH ? text : undefined;
}

export function parseBaud(text: string): string | undefined {
  const baud = Number(text);
  // First, since the chip cannot print every number that a host can write.
  if (!BAUD_RATES.includes(baud)) return undefined;
  const plain = String(baud);
  const padded = plain.padStart(6, "0");
  return text === plain || text === padded ? padded : undefined;
}

export function needsFast(baud: string): boolean {
  return Number(baud) > MAX_ORIGINAL_BAUD;
}

export function connectionParametersOf(text: string): ConnectionParameters {
  return {
    minInterval: Number(text.slice(0, 4)),
    maxInterval: Number(text.slice(4, 8)),
    latency: Number(text[8]),
    timeout: Number(text.slice(9)),
  };
}

export function parseConnectionParameters(text: string): string | undefined {
  if (!isDigits(text, 13)) return undefined;
  const { minInterval, maxInterval, latency, timeout } = connectionParametersOf(text);
  const inRange =
    minInterval >= 6 && minInterval <= maxInterval && maxInterval <= 1600 && timeout >= 10 && timeout <= 3200;
  // timeout × 10 ms > 2 × (1 + latency) × maxInterval × 1.25 ms
  return inRange && timeout * 4 > (1 + latency) * maxInterval ? text : undefined;
}

export function parsePower(text: string): string | undefined {
  return text.length === 2 && consistsOf(text, "12345678") ? text : undefined;
}

export function dbmOf(level: string): number {
  return POWER_DBM[Number(level) - 1];
}

export interface AdvertisingParameters {
  readonly minInterval: number;
  readonly maxInterval: number;
  readonly addressType: number;
  readonly channels: number;
}

export function advertisingParametersOf(text: string): AdvertisingParameters {
  return {
    minInterval: Number(text.slice(0, 4)),
    maxInterval: Number(text.slice(4, 8)),
    addressType: Number(text[8]),
    channels: Number(text[9]),
  };
}

export function parseAdvertisingParameters(text: string): string | undefined {
  if (!isDigits(text, 10)) return undefined;
  const { minInterval, maxInterval, addressType, channels } = advertisingParametersOf(text);
  return minInterval >= 32 && minInterval <= maxInterval && addressType <= 1 && channels >= 1 && channels <= 7
    ? text
    : undefined;
}

/** Whole AD structures, raw or as hex text. */
export function parseAdvertisingData(text: string): string | undefined {
  const isHexText = isHex(text.slice(0, 1));
  if (isHexText && (!isHex(text) || text.length % 2 !== 0)) return undefined;
  const bytes = isHexText ? fromHex(text) : bytesOf(text);
  let at = 0;
  while (at < bytes.length && bytes[at] > 0) at += 1 + bytes[at];
  return at === bytes.length && at <= MAX_EXTRA_ADVERTISING_BYTES ? toHex(bytes) : undefined;
}

export function parseVerifyCode(text: string): string | undefined {
  return text.length === 4 && isHex(text) ? upperCase(text) : undefined;
}

export function parseLead(text: string): string | undefined {
  const padded = text.padStart(2, "0");
  return text !== "" && isDigits(padded, 2) && Number(padded) <= MAX_LEAD_MS ? padded : undefined;
}

export function parseAddress(text: string): string | undefined {
  const isReserved = consistsOf(text, "0") || consistsOf(text, "Ff");
  return text.length === 12 && isHex(text) && !isReserved ? upperCase(text) : undefined;
}
