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

/** Under `npm run test:image`: what `openImage` gave, and the `quirks` that apply to every test. */
export const image = process.env.HF_BL100_IMAGE && JSON.parse(process.env.HF_BL100_IMAGE);

/** The engines that the firmware's tests run on: "image", or names for `new Simulator({ engine })`. */
export const engines = image ? ["image"] : (process.env.HF_BL100_ENGINES ?? "node,xs").split(",").filter(isAtHand);

reuseProcesses();
