// Reads and writes the files that users name, with errors that they can act on.
import { closeSync, openSync, readSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { getSystemErrorMap } from "node:util";
import { messageOf, UserError } from "../../hosts/desktop/base/errors.js";

/** Room for all of the chip's flash as Intel HEX in UTF-16. */
const MAX_FILE_BYTES = 8 * 1024 * 1024;

export function reasonOf(error: unknown): string {
  const { errno } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? messageOf(error);
}

/** Bounded, also for a pipe or a device. */
function readBytes(path: string): Buffer {
  const bytes = Buffer.allocUnsafe(MAX_FILE_BYTES + 1);
  const file = openSync(path, "r");
  try {
    let length = 0;
    for (let read = -1; read !== 0; length += read) read = readSync(file, bytes, length, bytes.length - length, null);
    return bytes.subarray(0, length);
  } finally {
    closeSync(file);
  }
}

/** UTF-8, or UTF-16 with a byte-order mark, as PowerShell's `>` writes it. The mark is dropped. */
export function decodeText(bytes: Uint8Array): string {
  const mark = (bytes[0] << 8) | bytes[1];
  return new TextDecoder(mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8").decode(bytes);
}

/** Puts `source` in front of the message of any `UserError` that `work` throws. */
export function naming<Result>(source: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${source}: ${error.message}`) : error;
  }
}

export function parseFile<Result>(path: string, parse: (text: string) => Result): Result {
  let bytes: Buffer;
  try {
    bytes = readBytes(path);
  } catch (error) {
    throw new UserError(`Cannot read ${path}: ${reasonOf(error)}`);
  }
  return naming(path, () => {
    if (bytes.length > MAX_FILE_BYTES) throw new UserError("too large: no image or key takes over 8 MB");
    return parse(decodeText(bytes));
  });
}

/** Leaves the old file or the new, never part of one. */
export function replaceFile(path: string, text: string): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    // A pipe or a device is written to, not replaced.
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) return writeFileSync(path, text);
    try {
      writeFileSync(draft, text);
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch (error) {
    throw new UserError(`Cannot write ${path}: ${reasonOf(error)}`);
  }
}
