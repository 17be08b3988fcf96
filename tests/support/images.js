import { createHash } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { parsePrivateKey } from "../../hosts/desktop/boot/pem-keys.js";
import { generateKeys } from "../../tools/images/keys.js";
import { formatRecord } from "../../hosts/desktop/base/numbered-lines.js";

export const SEEDED = { seed: 0x2b00 };

/** The same bytes for the same name. */
export function noise(length, name = "") {
  return createHash("shake128", { outputLength: length }).update(name).digest();
}

/** A directory for one `describe`. Returns a function that gives a file's path in it. */
export function scratchDirectory() {
  let directory;
  before(() => (directory = mkdtempSync(path.join(tmpdir(), "hf-bl100-update-"))));
  after(() => rmSync(directory, { recursive: true }));
  return (name) => path.join(directory, name);
}

export function keyPair() {
  const { privateKey, publicKey } = generateKeys();
  return { key: parsePrivateKey(privateKey), privatePem: privateKey, publicKey };
}

/** For `assert.throws`: an error that the command line shows without a stack. */
export const refusal = (message) => ({ name: "UserError", message });

/** Takes pairs of address and bytes. */
export function intelHex(...segments) {
  const lines = [];
  for (const [start, bytes] of segments) {
    for (let offset = 0; offset < bytes.length; offset += 16) {
      const [address, data] = [start + offset, bytes.slice(offset, offset + 16)];
      if (offset === 0 || address % 0x10000 === 0) lines.push([2, 0, 0, 4, address >> 24, address >> 16]);
      lines.push([data.length, address >> 8, address, 0, ...data]);
    }
  }
  return [...lines, [0, 0, 0, 1]].map((record) => `${formatRecord(Uint8Array.from(record))}\n`).join("");
}

export const fixture = (name) => path.join(import.meta.dirname, "../fixtures/update", name);
