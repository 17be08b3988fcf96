// Signatures of updates, and the two things that a build or `hf-bl100 pack` sets: the public key and the version.
import config from "mc/config";
import type { Crypto } from "../../modules/board.js";
import { consistsOf, fromHex, isHex } from "../../modules/bytes.js";
import { FIRMWARE_VERSION } from "../../modules/version.js";

const KEY_DIGITS = 128;
const VERSION_CHARACTERS = 6;

const verifyFlash =
  native<(address: number, length: number, signature: Uint8Array, key: Uint8Array) => boolean>("xs_crypto_verify");

/** The same rule as `pack` has: from 0.0 to 99.999, with no leading zero. */
function isVersion(text: string): boolean {
  const [major, minor] = text.split(".").map(Number);
  return consistsOf(text, "0123456789.") && text === `${major}.${minor}` && major <= 99 && minor <= 999;
}

// This runs while the image is linked, so a bad setting stops the build.
const publicKey = String(config.publicKey ?? "");
const builtVersion = String(config.firmwareVersion ?? FIRMWARE_VERSION);
if (publicKey && (publicKey.length !== KEY_DIGITS || !isHex(publicKey))) {
  throw new Error("publicKey must be the 128 hex digits that `hf-bl100 inspect NAME.pub` prints");
}
if (!isVersion(builtVersion)) throw new Error("firmwareVersion must be M.N, from 0.0 to 99.999");

/** Lies in flash as one text, where `pack` finds it and may change the version. */
const LABEL_START = "HF-BL100 label: version ";
const LABEL = `${LABEL_START}${builtVersion.padEnd(VERSION_CHARACTERS)}, key ${publicKey};`;

export function firmwareVersion(): string {
  return LABEL.slice(LABEL_START.length, LABEL_START.length + VERSION_CHARACTERS).trimEnd();
}

export const crypto = Object.freeze<Crypto>({
  verify: (address, length, signature) =>
    publicKey !== "" && verifyFlash(address, length, signature, fromHex(publicKey)),
});
