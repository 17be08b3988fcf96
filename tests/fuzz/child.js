// Runs one target: `child.js TARGET SEED RUNS`. It tells its parent of each case, so that one that hangs is noticed.
import { writeSync } from "node:fs";
import fc from "fast-check";

const [target, seed, runs] = process.argv.slice(2);
const { property } = await import(`./${target}.js`);

// The heap's own limit does not cover buffers.
property.beforeEach(() => void writeSync(3, `${process.memoryUsage.rss()}\n`));
try {
  await fc.assert(property, { seed: Number(seed), numRuns: Number(runs), includeErrorInReport: true });
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
