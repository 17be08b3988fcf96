import { fullUuid } from "../../bluetooth/uuids.js";
import { bleError } from "./errors.js";

export function parseUuid(given: string): string {
  if (
    typeof given === "string" &&
    /^([0-9a-f]{4}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]{8})$/i.test(given)
  ) {
    return fullUuid(given);
  }
  throw bleError("InvalidIdentifiers", { internalMessage: String(given) });
}

/** Android's id of a device: its address, such as "C0:11:22:33:44:55". */
export function idOf(address: string): string {
  return address.toUpperCase().replace(/..(?!$)/g, "$&:");
}

export function addressOf(id: string): string {
  if (/^([0-9A-F]{2}:){5}[0-9A-F]{2}$/.test(id)) return id.replaceAll(":", "").toLowerCase();
  throw bleError("DeviceNotFound", { deviceID: id });
}

export function toBase64(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("base64");
}

/** Node decodes anything, so text that an app forgot to encode has to be caught here. */
export function fromBase64(text: string, characteristicUUID: string): Uint8Array {
  const digits = typeof text === "string" && /^([A-Za-z0-9+/]*)={0,2}$/.exec(text.replace(/\r?\n/g, ""))?.[1];
  if (typeof digits === "string" && digits.length % 4 !== 1) return Buffer.from(digits, "base64");
  throw bleError("CharacteristicInvalidDataFormat", { characteristicUUID, internalMessage: String(text) });
}
