// Values come from JSON and from plain JavaScript, so each is checked whatever its declared type.
// A schema library would save nothing here: each check is a line or two, most of it the message.

import { types } from "node:util";
import { UserError } from "../base/errors.js";
import { uuidBytes, uuidText } from "../radio/pdu.js";

/** Over 100 days. */
export const LONGEST_US = 1e13;

/** Text is sent as UTF-8. */
export type Bytes = ArrayBufferView | ArrayBufferLike | string;

export function integer(name: string, value: unknown, low: number, high: number, step = 1): number {
  if (typeof value === "number" && value >= low && value <= high && value % step === 0) return value;
  throw new UserError(
    `${name} must be ${step === 1 ? "a whole number" : `a multiple of ${step}`} from ${low} to ${high}`,
  );
}

export function flag(name: string, value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw new UserError(`${name} must be true or false`);
}

export function choice<T extends string | number>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw new UserError(`${name} must be one of ${choices.join(", ")}`);
}

/** Takes a UUID as people write it. Returns it in lower case: 4 digits if it has a short form, and otherwise dashed. */
export function uuid(value: unknown): string {
  const form = /^((0x)?(0000)?[0-9a-f]{4}|[0-9a-f]{32}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})$/i;
  if (typeof value !== "string" || !form.test(value)) {
    throw new UserError('uuid must be a string of 4 hex digits, such as "2b10", or the 128-bit form');
  }
  return uuidText(uuidBytes(value.length < 32 ? value.slice(-4) : value));
}

export function passkey(value: unknown): string {
  if (typeof value === "string" && /^\d{6}$/.test(value)) return value;
  throw new UserError('a passkey must be a string of 6 digits, such as "012345"');
}

/** A copy. No `instanceof` here: a test runner may give each test file its own Uint8Array. */
export function bytes(value: unknown): Uint8Array {
  if (typeof value === "string") return new Uint8Array(Buffer.from(value));
  if (types.isAnyArrayBuffer(value)) return new Uint8Array(value).slice();
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength).slice();
  throw new UserError("bytes must be a Uint8Array, an ArrayBuffer, another view of one, or a string");
}
