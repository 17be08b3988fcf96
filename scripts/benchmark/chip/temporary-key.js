// Lets the benchmark sign updates without the owner's private key.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { BANK } from "../../../hosts/desktop/boot/flash-map.js";
import { bankOf } from "../../../tests/support/built-image.js";
import { intelHex, keyPair } from "../../../tests/support/images.js";
import { readLabel } from "../../../tools/images/chip-payload.js";
import { parseFile } from "../../../tools/images/files.js";
import { parseIntelHex } from "../../../tools/images/intel-hex.js";
import { publicKeySetting } from "../../../tools/images/keys.js";

/** A temporary copy of the image that trusts a key made for this run. Undefined if the image has no place for one. */
export function withTemporaryKey(image) {
  const bank = Buffer.from(bankOf(image.file));
  const { publicKey } = readLabel(bank);
  if (!publicKey) return undefined;

  const { key, privatePem } = keyPair();
  // The key lies in flash as text, in the label and again where signatures are checked.
  const text = bank.toString("latin1").replace(new RegExp(publicKey, "gi"), publicKeySetting(key));
  const patched = Buffer.from(text, "latin1");
  const belowBank = parseFile(image.file, parseIntelHex).filter(({ address }) => address < BANK);

  const folder = mkdtempSync(path.join(tmpdir(), "hf-bl100-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  const copy = { ...image, file: path.join(folder, "image.hex"), key: path.join(folder, "temporary.key") };
  writeFileSync(copy.file, intelHex(...belowBank.map(({ address, data }) => [address, data]), [BANK, patched]));
  writeFileSync(copy.key, privatePem);
  return { ...copy, emulatorArgs: image.emulatorArgs.with(0, copy.file) };
}
