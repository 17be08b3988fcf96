// Tells a file's kind from its first bytes, whatever its name.
import { decodeText } from "./text.js";

/** Enough for the comments that a person may put at the top of a text file. */
export const HEAD_BYTES = 64 * 1024;

interface Kind {
  readonly name: string;
  readonly pattern: RegExp;
  /** The pattern is for bytes, one to a character, and not for decoded text. */
  readonly binary?: true;
}

/** The first that fits decides. Keys lead, so that any file with a key in it counts as one. */
const KINDS = {
  privateKey: { name: "a private key", pattern: /-----BEGIN [A-Z ]{0,30}PRIVATE KEY-----|^PuTTY-User-Key-File/ },
  publicKey: { name: "a public key", pattern: /-----BEGIN [A-Z ]{0,30}PUBLIC KEY-----|^(ecdsa-sha2|ssh)-\S+ AAAA/ },
  cyacd: { name: "a .cyacd update file", pattern: /^\s*[0-9a-f]{12}\s+:[0-9a-f]{10}/i },
  hex: { name: "an Intel HEX file", pattern: /^\s*:[0-9a-f]{10}/i },
  vcd: { name: "a VCD trace", pattern: /^\s*\$(date|version|timescale|comment|scope)\s/ },
  report: { name: "a report of hf-bl100 check", pattern: /^\s*hf-bl100 check report\b/ },
  settings: { name: "a settings file", pattern: /^[ \t]*hf-bl100[ \t]+settings[ \t]+\d+[ \t]*(#.*)?$/im },
  uf2: { name: "a UF2 file", pattern: /^UF2\nWQ\]\x9e/, binary: true },
  btsnoop: { name: "a btsnoop capture", pattern: /^btsnoop\0/, binary: true },
  elf: { name: "an ELF file", pattern: /^\x7fELF/, binary: true },
  zip: { name: "a ZIP archive", pattern: /^PK[^ -~]{2}/, binary: true },
} as const satisfies Record<string, Kind>;

export type FileKind = keyof typeof KINDS;

export function kindOf(bytes: Uint8Array): FileKind | undefined {
  const head = Buffer.from(bytes.subarray(0, HEAD_BYTES));
  const [raw, text] = [head.toString("latin1"), decodeText(head)];
  return (Object.keys(KINDS) as FileKind[]).find((kind) => {
    const { pattern, binary }: Kind = KINDS[kind];
    return pattern.test(binary ? raw : text);
  });
}

/** With its article, as in "a private key". */
export function nameOfKind(kind: FileKind): string {
  return KINDS[kind].name;
}
