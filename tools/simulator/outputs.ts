import { realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { UserError } from "../../hosts/desktop/base/errors.js";
import { checkOutput } from "../images/files.js";

/** The flags of `sim` that make something at a path. */
export type OutputFlags = Partial<Record<"uart" | "phone" | "hci" | "capture" | "vcd", string>>;

const NETWORK_PORT = /^(tcp:|rfc2217:|\d+$)/;

/** Refuses, before anything is written, outputs that would destroy a file of another kind, or each other. */
export function checkOutputs({ uart, phone, hci, capture, vcd }: OutputFlags): void {
  if (capture !== undefined) checkOutput(capture, "btsnoop");
  if (vcd !== undefined) checkOutput(vcd, "vcd");

  const links = Object.entries({ uart, phone, hci }).filter(([, path]) => !NETWORK_PORT.test(path ?? ""));
  const flagsByPath = new Map<string, string>();
  for (const [flag, path] of [...links, ...Object.entries({ capture, vcd })]) {
    if (path === undefined) continue;
    if (path === "") throw new UserError(`--${flag} needs a path`);
    const other = flagsByPath.get(canonical(path));
    if (other) throw new UserError(`--${other} and --${flag} both name ${path}: give each a path of its own`);
    flagsByPath.set(canonical(path), flag);
  }
}

/** Follows links as far as the path exists. */
function canonical(path: string): string {
  const absolute = resolve(path);
  try {
    return realpathSync(absolute);
  } catch {
    return dirname(absolute) === absolute ? absolute : join(canonical(dirname(absolute)), basename(absolute));
  }
}
