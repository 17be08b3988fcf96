import { lstatSync, readlinkSync, rmSync, statSync, symlinkSync } from "node:fs";
import { messageOf, UserError } from "../../../hosts/desktop/base/errors.js";

const PSEUDO_TERMINAL = /^\/dev\/(pts\/\d+|ttys\d+)$/;

/** Links `path` to a pseudo-terminal, and returns a function that removes the link. */
export function linkPath(path: string, device: string): () => void {
  try {
    if (isLeftOver(path)) rmSync(path);
    symlinkSync(device, path);
  } catch (error) {
    const reasons: Record<string, string> = { EEXIST: "it exists already", ENOENT: "its directory does not exist" };
    const why = reasons[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
    throw new UserError(`cannot make a port at ${path}: ${why}`, { cause: error });
  }
  return () => {
    if (targetOf(path) === device) rmSync(path, { force: true });
  };
}

/** The link of a simulator that was killed: its pseudo-terminal is gone, or a younger one has the name. */
function isLeftOver(path: string): boolean {
  const target = targetOf(path);
  if (!target || !PSEUDO_TERMINAL.test(target)) return false;
  const device = statSync(target, { throwIfNoEntry: false });
  return !device || device.ctimeMs > lstatSync(path).mtimeMs;
}

function targetOf(path: string): string | undefined {
  try {
    return readlinkSync(path);
  } catch {
    return undefined;
  }
}
