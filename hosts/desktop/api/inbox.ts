import type { OwnBytes } from "../base/own-bytes.js";

export function joinBytes(parts: readonly { bytes: Uint8Array }[]): OwnBytes {
  return new Uint8Array(Buffer.concat(parts.map((part) => part.bytes)));
}

export function decodeText(bytes: Uint8Array): string {
  // Unlike TextDecoder, this keeps a byte order mark, which is data like any other.
  return Buffer.from(bytes).toString("utf8");
}

/** One stream of received bytes, taken in pieces. It keeps back a character that has only partly arrived. */
export class Inbox {
  #rest: Uint8Array = new Uint8Array();

  bytes(events: readonly { bytes: Uint8Array }[]): OwnBytes {
    const bytes = joinBytes([{ bytes: this.#rest }, ...events]);
    this.#rest = new Uint8Array();
    return bytes;
  }

  text(events: readonly { bytes: Uint8Array }[]): string {
    const bytes = this.bytes(events);
    const end = endOfWholeCharacters(bytes);
    this.#rest = bytes.slice(end);
    return decodeText(bytes.subarray(0, end));
  }
}

function endOfWholeCharacters(bytes: Uint8Array): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back];
    if (byte >> 6 === 0b10) continue;
    const length = byte >= 0xf5 ? 1 : byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : byte >= 0xc2 ? 2 : 1;
    return length > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}
