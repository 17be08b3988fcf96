import { types } from "node:util";
import * as check from "../../../hosts/desktop/api/checks.js";

/** A copy. Unlike the simulator, a browser takes no string or array. */
export function bytesOf(value: unknown): Uint8Array {
  if (types.isArrayBuffer(value) || ArrayBuffer.isView(value)) return check.bytes(value);
  throw new TypeError("The provided value is not of type '(ArrayBuffer or ArrayBufferView)'.");
}

/** Over a buffer of its own, since apps read `value.buffer` whole. */
export function viewOf(bytes: ArrayLike<number>): DataView {
  return new DataView(Uint8Array.from(bytes).buffer);
}
