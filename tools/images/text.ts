// Text as editors and shells save it.
import { toHex } from "../../modules/bytes.js";

/** Room for all of the chip's flash as Intel HEX in UTF-16. */
export const MAX_FILE_BYTES = 8 * 1024 * 1024;

const MARKS = { "utf-32le": "fffe0000", "utf-32be": "0000feff", "utf-16le": "fffe", "utf-16be": "feff" } as const;
/** Our formats start with ASCII, so without a mark the zeros in the first four bytes give the encoding away. */
const ZEROS = { "utf-32le": "x000", "utf-32be": "000x", "utf-16le": "x0x0", "utf-16be": "0x0x" } as const;

type WideEncoding = keyof typeof MARKS;

function wideEncodingOf(bytes: Uint8Array): WideEncoding | undefined {
  const head = bytes.subarray(0, 4);
  const zeros = Array.from(head, (byte) => (byte ? "x" : "0")).join("");
  const encodings = Object.keys(MARKS) as WideEncoding[];
  return encodings.find((name) => toHex(head).toLowerCase().startsWith(MARKS[name]) || zeros === ZEROS[name]);
}

/** `TextDecoder` has no UTF-32. */
function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const codes = Array.from({ length: bytes.length >> 2 }, (_, index) => view.getUint32(4 * index, littleEndian));
  const text = codes.map((code) => (code > 0x10ffff ? "\ufffd" : String.fromCodePoint(code))).join("");
  return text.replace(/^\ufeff/, "");
}

/**
 * UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, which is dropped. In a legacy code page ASCII reads as
 * it should, and any other character becomes U+FFFD.
 */
export function decodeText(bytes: Uint8Array): string {
  const encoding = wideEncodingOf(bytes) ?? "utf-8";
  if (encoding.startsWith("utf-32")) return decodeUtf32(bytes, encoding === "utf-32le");
  return new TextDecoder(encoding).decode(bytes);
}
