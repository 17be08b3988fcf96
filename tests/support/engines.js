import { reuseProcesses } from "../../hosts/desktop/engines/piped-engine.js";
import { xsnapWorker } from "../../hosts/desktop/engines/xsnap-worker.js";

/** The first use compiles xsnap's worker, which is thus no part of any one test's time. */
function isAtHand(engine) {
  try {
    if (engine === "xs") xsnapWorker();
    return true;
  } catch (error) {
    if (process.env.CI) throw error;
    console.warn(`Skipping the tests on XS. ${error.message}`);
    return false;
  }
}

/** The engines that the firmware's tests run on, each a name for `new Simulator({ engine })`. */
export const engines = (process.env.HF_BL100_ENGINES ?? "node,xs").split(",").filter(isAtHand);

reuseProcesses();
