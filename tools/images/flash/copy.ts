import { closeSync, fsyncSync, openSync, writeFileSync } from "node:fs";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { FileKind } from "../file-kinds.js";
import { checkOutput, reasonOf } from "../files.js";

/** What each system says of a drive that has gone. */
const GONE = ["EIO", "ENODEV", "ENXIO", "ENOENT", "EINVAL", "UNKNOWN"];

/**
 * Writes straight to the file: a board takes the bytes as they come and then restarts, so there is no renaming a draft.
 * Returns false if the drive went away before it had confirmed them, which a quick restart causes too.
 */
export function copyToDrive(
  path: string,
  kind: FileKind,
  content: Uint8Array,
  inputs: (string | undefined)[],
): boolean {
  checkOutput(path, kind, inputs);
  let written = false;
  try {
    const file = openSync(path, "w");
    try {
      writeFileSync(file, content);
      written = true;
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    return true;
  } catch (error) {
    if (written && GONE.includes((error as NodeJS.ErrnoException).code ?? "")) return false;
    throw new UserError(`Cannot write ${path}: ${reasonOf(error)}. Connect the board afresh, and flash again`);
  }
}
