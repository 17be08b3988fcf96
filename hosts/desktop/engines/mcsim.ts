// The firmware as mcconfig builds it, preloaded, in the Moddable SDK's simulator, where xsbug can step it.

import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import type { Firmware } from "../../../modules/snapshot.js";
import { firmwareBundle } from "./bundle.js";
import { messageOf, UserError } from "../base/errors.js";
import type { Engine, EngineBoard } from "./engine.js";
import { PipedEngine } from "./piped-engine.js";
import { PipedProcess } from "./piped-process.js";

/** From GTK. */
const EXIT_NO_DISPLAY = 1;
/** From hosts/xs/mcsim/pipe.c. */
const EXIT_MACHINE_GONE = 70;
const GUIDE = "See docs/internals/debugging.md.";

interface McsimFiles {
  readonly simulator: string;
  readonly library: string;
}

class McsimEngine extends PipedEngine {
  constructor(private readonly files: McsimFiles) {
    super();
  }

  override start(bundle: string, board: EngineBoard): Firmware {
    if (bundle !== firmwareBundle()) throw new UserError("the mcsim engine runs only the firmware built into it");
    return super.start("", board);
  }

  protected override launch(): PipedProcess {
    // Left alone, mcsim hands its file to another mcsim that runs already, and all of them load it from one copy.
    const config = makeConfigFolder();
    const env = { ...process.env, XDG_CONFIG_HOME: config, DBUS_SESSION_BUS_ADDRESS: "disabled:", NO_AT_BRIDGE: "1" };
    try {
      return new PipedProcess({ command: [this.files.simulator, this.files.library], env, explainExit });
    } finally {
      rmSync(config, { recursive: true, force: true });
    }
  }
}

export function createMcsimEngine(): Engine {
  return new McsimEngine(findMcsim()).open();
}

/** Throws a `UserError` that names the first thing missing. */
export function findMcsim(env: NodeJS.ProcessEnv = process.env): McsimFiles {
  const needs = (what: string): UserError => new UserError(`The mcsim engine needs ${what} ${GUIDE}`);
  if (process.platform !== "linux") throw needs("Linux.");
  if (!env.MODDABLE) throw needs("the Moddable SDK: install it, and set MODDABLE to its folder.");

  const simulator = join(env.MODDABLE, "build/bin/lin/release/mcsim");
  if (!existsSync(simulator)) throw needs(`the SDK's simulator, ${simulator}: build the SDK's tools.`);

  const library =
    env.HF_BL100_MC_SO ?? join(env.MODDABLE, "build/bin/lin/mc/debug", basename(packageFolder()), "mc.so");
  if (!existsSync(library))
    throw needs(
      `a build of the firmware, ${library}: run \`npx -c "mcconfig -d -m -p lin -t build"\` in the checkout.`,
    );

  if (!env.DISPLAY && !env.WAYLAND_DISPLAY) throw needs("a display: without one, put `xvfb-run` before the command.");
  return { simulator, library };
}

function makeConfigFolder(): string {
  try {
    return mkdtempSync(join(tmpdir(), "hf-bl100-mcsim-"));
  } catch (error) {
    throw new UserError(`Cannot make a folder for the SDK's simulator: ${messageOf(error)}`);
  }
}

function explainExit(status: number | undefined): Error {
  if (status === EXIT_NO_DISPLAY) return new UserError("the SDK's simulator ended: can it open the display?");
  if (status === EXIT_MACHINE_GONE) return new UserError("XS aborted, or the debugger ended it");
  return new UserError(`the SDK's simulator ended${status === undefined ? "" : ` with status ${status}`}`);
}

/** mcconfig names a build after the folder of its manifest. */
function packageFolder(): string {
  return dirname(createRequire(import.meta.url).resolve("hf-bl100/package.json"));
}
