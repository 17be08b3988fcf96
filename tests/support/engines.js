import { reuseProcesses } from "../../hosts/desktop/engines/piped-engine.js";
import { xsnapWorker } from "../../hosts/desktop/engines/xsnap-worker.js";

/** The engines that the firmware's tests run on, each a name for `new Simulator({ engine })`. */
export const engines = (process.env.HF_BL100_ENGINES ?? "node,xs").split(",");

reuseProcesses();
// The first use compiles the worker, which is no part of any one test's time.
if (engines.includes("xs")) xsnapWorker();
