import { frozen } from "../frozen.js";

/** The reflected polynomial 0xEDB88320 applied to each half byte. */
const NIBBLES: readonly number[] = frozen([
  0x00000000 | 0,
  0x1db71064 | 0,
  0x3b6e20c8 | 0,
  0x26d930ac | 0,
  0x76dc4190 | 0,
  0x6b6b51f4 | 0,
  0x4db26158 | 0,
  0x5005713c | 0,
  0xedb88320 | 0,
  0xf00f9344 | 0,
  0xd6d6a3e8 | 0,
  0xcb61b38c | 0,
  0x9b64c2b0 | 0,
  0x86d3d2d4 | 0,
  0xa00ae278 | 0,
  0xbdbdf21c | 0,
]);

/** The CRC-32 of zlib over the first `length` bytes, as a signed integer, which XS handles without floating point. */
export function crc32(bytes: Uint8Array, length: number): number {
  let crc = -1;
  for (let at = 0; at < length; at++) {
    crc ^= bytes[at];
    // XS takes `>>>` through floating point, and the UART waits for this at each start.
    crc = ((crc >> 4) & 0x0fffffff) ^ NIBBLES[crc & 15];
    crc = ((crc >> 4) & 0x0fffffff) ^ NIBBLES[crc & 15];
  }
  return ~crc;
}
