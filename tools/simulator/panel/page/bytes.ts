// In the page, bytes are strings with one character for each byte, as `atob` gives them.
import { showUtf8 } from "../../session/utf8.js";

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, "0"));
const ESCAPES: Readonly<Record<string, string>> = { "\r": "\\r", "\n": "\\n", "\\": "\\\\" };
const UNESCAPES: Readonly<Record<string, string>> = { r: "\r", n: "\n", "\\": "\\" };

export function toHex(bytes: string, separator = " "): string {
  return Array.from(bytes, (char) => HEX[char.charCodeAt(0)]).join(separator);
}

/** Visible characters in UTF-8, with escapes for the rest. `fromText` undoes it. */
export function toText(bytes: string): string {
  return showUtf8(bytes, (rest) =>
    rest.replace(/[^ -~]|\\/g, (char) => ESCAPES[char] ?? `\\x${HEX[char.charCodeAt(0)]}`),
  );
}

/** UTF-8, with `\r`, `\n`, `\\` and `\xNN` for single bytes. */
export function fromText(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte))
    .join("")
    .replace(/\\([rn\\]|x[0-9a-fA-F]{2})/g, (_, code: string) => UNESCAPES[code] ?? byteOf(code.slice(1)));
}

/** Takes `01 AB`, `01ab` and `0x01, 0xAB`. Undefined unless each group is whole bytes. */
export function fromHex(text: string): string | undefined {
  const groups = text.split(/[\s,:]+/).map((group) => group.replace(/^0x(?=.)/i, ""));
  return groups.every((group) => /^([0-9a-f]{2})*$/i.test(group)) ? groups.join("").replace(/../g, byteOf) : undefined;
}

/** 4 kB in numbered lines, in which a loss is easy to see. */
export function testPattern(): string {
  const line = (index: number): string => `${String(index).padStart(3, "0")} abcdefghijklmnopqrstuvwxyz\r\n`;
  return Array.from({ length: 128 }, (_, index) => line(index)).join("");
}

function byteOf(digits: string): string {
  return String.fromCharCode(parseInt(digits, 16));
}
