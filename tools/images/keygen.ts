import { closeSync, fsyncSync, openSync, rmSync, writeFileSync } from "node:fs";
import { UserError } from "../../hosts/desktop/base/errors.js";
import { reasonOf } from "./files.js";
import { parsePublicKey } from "../../hosts/desktop/boot/pem-keys.js";
import { generateKeys, publicKeySetting } from "./keys.js";

/** Writes NAME.key and NAME.pub, or neither. Returns the report. */
export function keygen(name: string): string[] {
  if (!/[^/\\]$/.test(name)) throw new UserError('Give the key pair a name, as in "hf-bl100 keygen owner"');
  const { privateKey, publicKey } = generateKeys();
  const files = [
    { path: `${name}.key`, text: privateKey, mode: 0o600 },
    { path: `${name}.pub`, text: publicKey, mode: 0o644 },
  ];
  const created: string[] = [];
  for (const { path, text, mode } of files) {
    try {
      const file = openSync(path, "wx", mode);
      created.push(path);
      writeFileSync(file, text);
      fsyncSync(file);
      closeSync(file);
    } catch (error) {
      for (const each of created) rmSync(each);
      throw new UserError(`Cannot write ${path}: ${reasonOf(error)}. No key was made, and no file changed.`);
    }
  }
  return [
    `${name}.key signs updates. Keep it secret, and keep a copy: without it only a cable can update your modules.`,
    `${name}.pub checks them.`,
    `  simulator: hf-bl100 sim --public-key ${name}.pub`,
    `  mcconfig:  publicKey=${publicKeySetting(parsePublicKey(publicKey))}`,
  ];
}
