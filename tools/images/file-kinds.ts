// Tells a file's kind from how it starts, whatever its name.

/** Enough for the comments that a person may put at the top of a text file. */
export const HEAD_BYTES = 64 * 1024;

/** The first that fits decides. Keys lead, so that any file with a key in it counts as one. */
const KINDS = {
  privateKey: { name: "a private key", pattern: /-----BEGIN [A-Z ]{0,30}PRIVATE KEY-----|^PuTTY-User-Key-File/ },
  publicKey: { name: "a public key", pattern: /-----BEGIN [A-Z ]{0,30}PUBLIC KEY-----|^(ecdsa-sha2|ssh)-\S+ AAAA/ },
  cyacd: { name: "a .cyacd update file", pattern: /^\s*[0-9a-f]{12}\s+:[0-9a-f]{10}/i },
  hex: { name: "an Intel HEX file", pattern: /^\s*:[0-9a-f]{10}/i },
  vcd: { name: "a VCD trace", pattern: /^\s*\$(date|version|timescale|comment|scope)\s/ },
  report: { name: "a report of hf-bl100 check", pattern: /^\s*hf-bl100 check report\b/ },
  settings: { name: "a settings file", pattern: /^[ \t]*hf-bl100[ \t]+settings[ \t]+\d+[ \t]*(#.*)?$/im },
  uf2: { name: "a UF2 file", pattern: /^UF2\nWQ\]/ },
  btsnoop: { name: "a btsnoop capture", pattern: /^btsnoop\0/ },
  elf: { name: "an ELF file", pattern: /^[^ -~]ELF/ },
  zip: { name: "a ZIP archive", pattern: /^PK[^ -~]{2}/ },
} as const;

export type FileKind = keyof typeof KINDS;

/** Takes the file as `decodeText` gives it: the binary formats start with ASCII too. */
export function kindOf(text: string): FileKind | undefined {
  const head = text.slice(0, HEAD_BYTES);
  return (Object.keys(KINDS) as FileKind[]).find((kind) => KINDS[kind].pattern.test(head));
}

/** With its article, as in "a private key". */
export function nameOfKind(kind: FileKind): string {
  return KINDS[kind].name;
}

/** For the end of a refusal: what the file is instead, if that is known, and what to do about it. */
export function insteadOfKind(text: string, cures: Partial<Record<FileKind, string>> = {}): string {
  const kind = kindOf(text);
  if (!kind) return "";
  return `. It is ${nameOfKind(kind)}${cures[kind] ? `: ${cures[kind]}` : ""}`;
}
