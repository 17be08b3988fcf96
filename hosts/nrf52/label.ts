// What a build says about itself: its version, its update key and its board.
// Each lies in flash as text, where the tools on a PC find it.
import config from "mc/config";
import { consistsOf, isHex } from "../../modules/bytes.js";
import { FIRMWARE_VERSION } from "../../modules/version.js";

const KEY_DIGITS = 128;
const VERSION_CHARACTERS = 6;
const MAX_BOARD_CHARACTERS = 16;

/** The same rule as `pack` has: from 0.0 to 99.999, with no leading zero. */
function isVersion(text: string): boolean {
  const [major, minor] = text.split(".").map(Number);
  return consistsOf(text, "0123456789.") && text === `${major}.${minor}` && major <= 99 && minor <= 999;
}

function isBoardName(text: string): boolean {
  return (
    text !== "" && text.length <= MAX_BOARD_CHARACTERS && consistsOf(text, "abcdefghijklmnopqrstuvwxyz0123456789-")
  );
}

// This runs while the image is linked, so a bad setting stops the build.
export const publicKey = String(config.publicKey ?? "");
const builtVersion = String(config.firmwareVersion ?? FIRMWARE_VERSION);
const builtBoard = String(config.board ?? "");
if (publicKey && (publicKey.length !== KEY_DIGITS || !isHex(publicKey))) {
  throw new Error("publicKey must be the 128 hex digits that `hf-bl100 inspect NAME.pub` prints");
}
if (!isVersion(builtVersion)) throw new Error("firmwareVersion must be M.N, from 0.0 to 99.999");
if (!isBoardName(builtBoard)) {
  throw new Error("the board's manifest must set config.board to 1 to 16 lower-case letters, digits and dashes");
}

/** `pack` may change the version in place. Released tools read this text, so its form is fixed. */
const LABEL_START = "HF-BL100 label: version ";
const LABEL = `${LABEL_START}${builtVersion.padEnd(VERSION_CHARACTERS)}, key ${publicKey};`;

const BOARD_START = "HF-BL100 board: ";
const BOARD_LABEL = `${BOARD_START}${builtBoard};`;

export function firmwareVersion(): string {
  return LABEL.slice(LABEL_START.length, LABEL_START.length + VERSION_CHARACTERS).trimEnd();
}

export function boardName(): string {
  return BOARD_LABEL.slice(BOARD_START.length, -1);
}
