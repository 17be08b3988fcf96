// Values come from JSON and from plain JavaScript, so each is checked whatever its declared type.

import { UserError } from "../base/errors.js";

/** Over 100 days. */
export const LONGEST_US = 1e13;

/** Text is sent as UTF-8. */
export type Bytes = Uint8Array | string;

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

export function uuid(value: unknown): string {
  const form = /^([0-9a-f]{4}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})$/;
  if (typeof value === "string" && form.test(value)) return value;
  throw new UserError("uuid must be 4 lower-case hex digits, or the dashed form");
}

/** A copy. */
export function bytes(value: unknown): Uint8Array {
  if (typeof value === "string") return new TextEncoder().encode(value);
  if (value instanceof Uint8Array) return new Uint8Array(value);
  throw new UserError("bytes must be a Uint8Array or a string");
}
