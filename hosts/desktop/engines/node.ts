import { compileFunction, createContext, Script } from "node:vm";
import type { Board } from "../../../modules/board.js";
import type { Firmware } from "../../../modules/snapshot.js";
import { BUNDLE_GLOBAL, FirmwareHang, type Engine } from "./engine.js";

/** Real time, for a stretch of work that takes milliseconds. */
const HANG_TIMEOUT_MS = 3000;

type Evaluate = () => { startFirmware(board: Board): Firmware };

/** Only a script's timeout can stop a loop on this thread, so the work is called from a script. */
let watcher: { script: Script; context: { work?: () => void } } | undefined;

/** Runs the firmware in this process, where Node's debugger and profiler reach it. */
export class NodeEngine implements Engine {
  #compiled: { bundle: string; evaluate: Evaluate } | undefined;
  /** A breakpoint would look like a hang. */
  readonly #debugging = [...process.execArgv, process.env.NODE_OPTIONS ?? ""].some((text) => /--inspect/.test(text));

  start(bundle: string, board: Board): Firmware {
    if (this.#compiled?.bundle !== bundle) {
      const evaluate = compileFunction(`${bundle}\nreturn ${BUNDLE_GLOBAL};`, [], { filename: "firmware.js" });
      this.#compiled = { bundle, evaluate: evaluate as Evaluate };
    }
    return this.#compiled.evaluate().startFirmware(board);
  }

  guard(work: () => void): void {
    if (this.#debugging) return work();
    const { script, context } = (watcher ??= { script: new Script("work()"), context: createContext() });
    context.work = work;
    try {
      script.runInContext(context, { timeout: HANG_TIMEOUT_MS, displayErrors: false });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      throw new FirmwareHang(`it did not return within ${HANG_TIMEOUT_MS / 1000} s`);
    } finally {
      context.work = undefined;
    }
  }

  /** Nothing to do: the firmware runs only when its board calls it, and the board is gone. */
  stop(): void {}

  close(): void {}
}
