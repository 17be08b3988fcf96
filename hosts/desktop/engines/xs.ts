// The firmware's bundle on XS, in xsnap's worker.

import { xsnapScript } from "./bundle.js";
import { FirmwareHang, type Engine } from "./engine.js";
import { PipedEngine } from "./piped-engine.js";
import { PipedProcess } from "./piped-process.js";
import { xsnapWorker } from "./xsnap-worker.js";

/** The worker compares its meter with the limit this often, in steps. */
const METER_INTERVAL = 10_000;

class XsEngine extends PipedEngine {
  #steps = 0;

  constructor(private readonly worker: string) {
    super();
  }

  /** `xsSteps` is what XS metered in the firmware: about one step for each byte code. */
  stats(): Record<string, number> {
    this.#collectSteps();
    return { xsSteps: this.#steps };
  }

  override close(): void {
    this.#collectSteps();
    super.close();
  }

  protected override launch(): PipedProcess {
    return new PipedProcess({ command: [this.worker, "-i", `${METER_INTERVAL}`], script: xsnapScript(), explainExit });
  }

  #collectSteps(): void {
    try {
      this.#steps += this.pipe?.ask("firmware", "takeSteps") ?? 0;
    } catch {
      // The worker has died, which the next call into the firmware reports.
    }
  }
}

export function createXsEngine(): Engine {
  return new XsEngine(xsnapWorker()).open();
}

function explainExit(status: number | undefined): Error {
  switch (status) {
    case 11:
      return new Error("XS ran out of memory");
    case 12:
      return new Error("XS ran out of stack");
    case 17:
      return new FirmwareHang("XS stopped it at the metering limit");
    default:
      return new Error(`the XS worker ended unexpectedly${status === undefined ? "" : `, with status ${status}`}`);
  }
}
