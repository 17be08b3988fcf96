// The names are the standard's, and the first sentence of each message is Chrome's.

import { Failure } from "../phone/failure.js";

const BY_ATT_ERROR: Record<number, [name: string, message: string]> = {
  0x02: ["NotSupportedError", "GATT operation not permitted."],
  0x03: ["NotSupportedError", "GATT operation not permitted."],
  0x05: ["SecurityError", "GATT operation not authorized."],
  0x06: ["NotSupportedError", "GATT Error: Not supported."],
  0x08: ["SecurityError", "GATT operation not authorized."],
  0x0d: ["InvalidModificationError", "GATT Error: invalid attribute length."],
};
const UNKNOWN: [string, string] = ["NotSupportedError", "GATT operation failed for unknown reason."];

export function domError(name: string, message: string): DOMException {
  return new DOMException(message, name);
}

export function disconnected(doing: string): DOMException {
  const cure = "(Re)connect first with `device.gatt.connect`.";
  return domError("NetworkError", `GATT Server is disconnected. Cannot ${doing}. ${cure}`);
}

export function unsupported(what: string): DOMException {
  return domError("NotSupportedError", `${what} is not supported by hf-bl100/web-bluetooth.`);
}

export function operationError(error: unknown): unknown {
  if (!(error instanceof Failure)) return error;
  if (error.kind === "ended") return disconnected("perform GATT operations");
  const [name, message] = BY_ATT_ERROR[error.status] ?? UNKNOWN;
  return domError(name, `${message} (${error.message})`);
}

export function connectionError(error: unknown): unknown {
  if (!(error instanceof Failure)) return error;
  if (error.kind === "cancelled") return domError("AbortError", "Connection attempt aborted.");
  return domError("NetworkError", `Connection attempt failed. (${error.message})`);
}
