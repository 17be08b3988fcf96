// Reads and writes the files that users name, with errors that they can act on.
import { accessSync, chmodSync, closeSync, constants, lstatSync, openSync, readlinkSync, readSync } from "node:fs";
import { realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { getSystemErrorMap } from "node:util";
import { messageOf, UserError } from "../../hosts/desktop/base/errors.js";
import { HEAD_BYTES, kindOf, nameOfKind, type FileKind } from "./file-kinds.js";
import { decodeText, MAX_FILE_BYTES } from "./text.js";

export function reasonOf(error: unknown): string {
  const { errno } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? messageOf(error);
}

/** Bounded, also for a pipe or a device. */
function readBytes(path: string, limit: number): Buffer {
  const bytes = Buffer.allocUnsafe(limit);
  const file = openSync(path, "r");
  try {
    let length = 0;
    for (let read = -1; read !== 0; length += read) read = readSync(file, bytes, length, limit - length, null);
    return bytes.subarray(0, length);
  } finally {
    closeSync(file);
  }
}

/** Puts `source` in front of the message of any `UserError` that `work` throws. */
export function naming<Result>(source: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${source}: ${error.message}`) : error;
  }
}

/** Reads a text file. A refusal by `parse` gets the file's name in front. */
export function parseFile<Result>(path: string, parse: (text: string) => Result): Result {
  let bytes: Buffer;
  try {
    bytes = readBytes(path, MAX_FILE_BYTES + 1);
  } catch (error) {
    throw new UserError(`Cannot read ${path}: ${reasonOf(error)}`);
  }
  return naming(path, () => {
    if (bytes.length > MAX_FILE_BYTES) throw new UserError("too large: no file that hf-bl100 reads takes over 8 MB");
    return parse(decodeText(bytes));
  });
}

function writing(path: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    throw new UserError(`Cannot write ${path}: ${reasonOf(error)}`);
  }
}

/** The file that a write to `path` reaches, which need not exist yet. */
function behindLinks(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })) return realpathSync(path);
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? behindLinks(resolve(realpathSync(dirname(path)), readlinkSync(path))) : path;
}

/**
 * Throws unless writing a file of this `kind` to `path` destroys nothing but an older file of the same kind. It goes by
 * content, and follows links. An empty file, a pipe and a terminal pass; a disk and any of the `inputs` do not.
 */
export function checkOutput(path: string, kind: FileKind, inputs: readonly (string | undefined)[] = []): void {
  writing(path, () => {
    const stats = statSync(path, { throwIfNoEntry: false, bigint: true });
    if (!stats) return accessSync(dirname(behindLinks(path)), constants.W_OK);
    if (stats.isDirectory()) throw new UserError("it is a folder; name a file in it");
    if (stats.isBlockDevice()) throw new UserError("it is a disk; name a file");
    if (!stats.isFile()) return;
    for (const input of inputs) {
      const other = input === undefined ? undefined : statSync(input, { throwIfNoEntry: false, bigint: true });
      if (other?.ino === stats.ino && other.dev === stats.dev) throw new UserError("that would overwrite an input");
    }
    accessSync(path, constants.W_OK);
    const found = stats.size > 0 ? kindOf(decodeText(readBytes(path, HEAD_BYTES))) : kind;
    if (found === kind) return;
    const loss = found ? nameOfKind(found) : `a file that is not ${nameOfKind(kind)}`;
    throw new UserError(`that would overwrite ${loss}. Choose another name, or remove the file first`);
  });
}

export interface OutputOptions {
  /** Files that the output was made from, and must not replace even if they are of its kind. */
  readonly inputs?: readonly (string | undefined)[];
  /** Only its owner may read it. */
  readonly secret?: boolean;
}

/** Writes a file if `checkOutput` allows it. Leaves the old file or the new, never part of one. */
export function replaceFile(
  path: string,
  kind: FileKind,
  content: string | Uint8Array,
  { inputs, secret }: OutputOptions = {},
): void {
  checkOutput(path, kind, inputs);
  writing(path, () => {
    const old = statSync(path, { throwIfNoEntry: false });
    // A pipe or a terminal is written to, not replaced.
    if (old && !old.isFile()) return writeFileSync(path, content);
    const target = behindLinks(path);
    const draft = `${target}.${process.pid}.tmp`;
    const file = openSync(draft, "wx", secret ? 0o600 : 0o666);
    try {
      try {
        writeFileSync(file, content);
      } finally {
        closeSync(file);
      }
      if (old && !secret) chmodSync(draft, old.mode);
      renameSync(draft, target);
    } finally {
      rmSync(draft, { force: true });
    }
  });
}
