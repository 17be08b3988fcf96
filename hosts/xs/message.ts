// A message on the pipe: the length of its JSON (4 bytes), the JSON, then each byte array that the JSON names.

/** A part of the other end, its method, and the arguments. */
export type Call = readonly [part: string, method: string, args: readonly unknown[]];

export interface Message {
  /** Calls whose result nobody waits for. They come first. */
  readonly told: readonly Call[];
  /** A call to answer. A message without one is itself an answer, with a `result` or what was `thrown`. */
  readonly asked?: Call;
  readonly result?: unknown;
  readonly thrown?: { readonly name: string; readonly message: string };
}

/** UTF-8, which XS and Node convert by different means. */
export interface TextCodec {
  encode(text: string): Uint8Array;
  decode(bytes: Uint8Array): string;
}

const HEADER_BYTES = 4;

export function encodeMessage(message: Message, text: TextCodec): Uint8Array {
  const arrays: Uint8Array[] = [];
  const json = text.encode(JSON.stringify(withoutBytes(message, arrays)));
  const bytes = new Uint8Array(arrays.reduce((sum, array) => sum + array.length, HEADER_BYTES + json.length));
  new DataView(bytes.buffer).setUint32(0, json.length);
  let at = HEADER_BYTES;
  for (const array of [json, ...arrays]) {
    bytes.set(array, at);
    at += array.length;
  }
  return bytes;
}

export function decodeMessage(bytes: Uint8Array, text: TextCodec): Message {
  let at = HEADER_BYTES + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0);
  const json = text.decode(bytes.subarray(HEADER_BYTES, at));
  if (!json.includes('"$bytes"')) return JSON.parse(json) as Message;
  return JSON.parse(json, (_key: string, value: { $bytes?: number } | null): unknown => {
    const length = value?.$bytes;
    return length === undefined ? value : bytes.slice(at, (at += length));
  }) as Message;
}

/**
 * A deep copy of `value`, whose byte arrays have moved to `arrays`.
 * It takes a copy anyway, since XS's `JSON.stringify` refuses a preloaded object.
 */
function withoutBytes(value: unknown, arrays: Uint8Array[]): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => withoutBytes(item, arrays));
  if (ArrayBuffer.isView(value)) {
    arrays.push(value as Uint8Array);
    return { $bytes: value.byteLength };
  }
  const copy: Record<string, unknown> = {};
  for (const key of Object.keys(value)) copy[key] = withoutBytes((value as Record<string, unknown>)[key], arrays);
  return copy;
}
