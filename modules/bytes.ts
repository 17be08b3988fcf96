// Conversions for short values. Most look at each byte, so the data path does not use them.

export const CR = 0x0d;
export const LF = 0x0a;

/** One character for each byte. The bytes go on the engine's stack, which has room for 256. */
export function textOf(bytes: Uint8Array): string {
  return String.fromCharCode.apply(undefined, bytes as unknown as number[]);
}

/** One byte for each character. */
export function bytesOf(text: string): Uint8Array {
  // XS counts a string's characters each time that it is asked.
  const { length } = text;
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** In upper case. */
export function toHex(bytes: Uint8Array): string {
  let hex = "";
  for (let at = 0; at < bytes.length; at++) hex += bytes[at].toString(16).padStart(2, "0");
  return upperCase(hex);
}

/** For ASCII only. `toUpperCase` would bring Unicode's tables into the chip's image. */
export function upperCase(text: string): string {
  let upper = "";
  for (let at = 0; at < text.length; at++) {
    const letter = text[at];
    upper += letter >= "a" && letter <= "z" ? String.fromCharCode(letter.charCodeAt(0) - 0x20) : letter;
  }
  return upper;
}

/** Expects pairs of hex digits. */
export function fromHex(hex: string): Uint8Array {
  const bytes = new Uint8Array(hex.length >> 1);
  for (let at = 0; at < bytes.length; at++) bytes[at] = parseInt(hex.slice(2 * at, 2 * at + 2), 16);
  return bytes;
}

/** Bluetooth writes UUIDs and addresses with the most significant byte first, and sends that one last. */
export function onAir(text: string): Uint8Array {
  return fromHex(text.split("-").join("")).reverse();
}

export function consistsOf(text: string, alphabet: string): boolean {
  for (let at = 0; at < text.length; at++) if (!alphabet.includes(text[at])) return false;
  return true;
}

export function isHex(text: string): boolean {
  return consistsOf(text, "0123456789ABCDEFabcdef");
}
