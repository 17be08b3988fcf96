/** Bytes, one to a character, in quotes and harmless to a terminal. */
export function quote(bytes: Uint8Array | string): string {
  const text = typeof bytes === "string" ? bytes : Buffer.from(bytes).toString("latin1");
  const named: Record<string, string> = { "\r": "\\r", "\n": "\\n", '"': '\\"', "\\": "\\\\" };
  const escape = (char: string): string => named[char] ?? `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return `"${text.replace(/[^ -~]|["\\]/g, escape)}"`;
}
