// The numbers of L2CAP, ATT and SMP, from the Bluetooth Core Specification, volume 3.

export const Channel = { att: 0x04, signalling: 0x05, security: 0x06 } as const;
export const L2CAP_HEADER_BYTES = 4;

export const Signal = { reject: 0x01, parametersRequest: 0x12, parametersResponse: 0x13 } as const;

export const DEFAULT_MTU = 23;
/** The opcode and handle in front of a value. */
export const ATT_HEADER_BYTES = 3;

/** The response to a request has the next opcode. */
export const Att = {
  error: 0x01,
  exchangeMtu: 0x02,
  findInformation: 0x04,
  findByTypeValue: 0x06,
  readByType: 0x08,
  read: 0x0a,
  readBlob: 0x0c,
  readByGroupType: 0x10,
  write: 0x12,
  prepareWrite: 0x16,
  executeWrite: 0x18,
  notification: 0x1b,
  confirmation: 0x1e,
  writeCommand: 0x52,
} as const;

export const AttError = {
  invalidHandle: 0x01,
  readNotPermitted: 0x02,
  writeNotPermitted: 0x03,
  invalidPdu: 0x04,
  insufficientAuthentication: 0x05,
  requestNotSupported: 0x06,
  invalidOffset: 0x07,
  prepareQueueFull: 0x09,
  attributeNotFound: 0x0a,
  invalidLength: 0x0d,
  unsupportedGroupType: 0x10,
} as const;

export function u16(value: number): [number, number] {
  return [value & 0xff, value >> 8];
}

export function readU16(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}

export function join(...parts: ArrayLike<number>[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

/** A signalling command whose data is 16-bit fields. */
export function signal(code: number, identifier: number, ...fields: number[]): Uint8Array {
  return join([code, identifier], u16(fields.length * 2), ...fields.map(u16));
}

export function uuidBytes(uuid: string): Uint8Array {
  return Uint8Array.from(Buffer.from(uuid.replaceAll("-", ""), "hex")).reverse();
}

/** A UUID of 2 or 16 bytes as text, in the short form if it has one. */
export function uuidText(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .reverse()
    .toString("hex")
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-")
    .replace(/^0000(.{4})-0000-1000-8000-00805f9b34fb$/, "$1");
}
