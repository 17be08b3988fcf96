// Finds xsnap's worker, and compiles it on first use, so that installing this project needs no compiler.

import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { basename, dirname, join } from "node:path";
import { UserError } from "../base/errors.js";

const PLATFORMS: Partial<Record<NodeJS.Platform, string>> = { linux: "lin", darwin: "mac" };

/** The path of the executable, which is where xsnap's own install script would put it. */
export function xsnapWorker(root: string = findXsnap()): string {
  const platform = PLATFORMS[process.platform];
  if (!platform) throw new UserError("The xs engine runs only on Linux and macOS. The node engine runs anywhere.");
  const worker = join(root, "xsnap-native/xsnap/build", workerIn(platform));
  if (existsSync(worker)) return worker;

  process.stderr.write("Compiling the XS engine. This takes about a minute, once.\n");
  try {
    compile(root, platform, worker);
  } catch (error) {
    throw new UserError(`Cannot compile the XS engine, which needs make and a C compiler: ${(error as Error).message}`);
  }
  return worker;
}

function workerIn(platform: string): string {
  return `bin/${platform}/release/xsnap-worker`;
}

function findXsnap(): string {
  try {
    return dirname(createRequire(import.meta.url).resolve("@agoric/xsnap/package.json"));
  } catch {
    throw new UserError(
      "The xs engine needs the package @agoric/xsnap, which is not installed. " +
        "Run `npm ci` in a checkout, or else install @agoric/xsnap@0.15.0 beside hf-bl100.",
    );
  }
}

/** Builds in a folder of its own, so that two at once, or one that is interrupted, leave no half-made worker. */
function compile(root: string, platform: string, worker: string): void {
  const { version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8")) as { version: string };
  const makefiles = join(root, "xsnap-native/xsnap/makefiles", platform);
  const build = mkdtempSync(join(makefiles, "build-"));
  try {
    // Relative paths, since make cannot cope with a space in one.
    const settings = {
      MODDABLE: "../../../../moddable",
      TLS_DIR: "../../sources",
      BUILD_DIR: basename(build),
      GOAL: "release",
      XSNAP_VERSION: version,
    };
    const args = Object.entries(settings).map(([name, value]) => `${name}=${value}`);
    const made = spawnSync("make", ["-f", "xsnap-worker.mk", `-j${availableParallelism()}`, ...args], {
      cwd: makefiles,
      encoding: "utf8",
    });
    if (made.status !== 0) throw made.error ?? new Error(made.stderr.trim().split("\n").slice(-3).join("\n"));
    mkdirSync(dirname(worker), { recursive: true });
    renameSync(join(build, workerIn(platform)), worker);
  } finally {
    rmSync(build, { recursive: true, force: true });
  }
}
