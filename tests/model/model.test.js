import assert from "node:assert/strict";
import { firmwareBundle } from "../../hosts/desktop/engines/bundle.js";
import { engines } from "../support/engines.js";
import { simulatorBench } from "./benches.js";
import { judge } from "./judge.js";
import { play } from "./player.js";
import { besideSimulator, onEngines, onProgram, trial } from "./trial.js";

const SIMULATOR = [process.execPath, "--import", "tsx", "tools/cli/main.ts", "sim", "--stdio"];

async function holds(check, firstSeed, count) {
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const report = await trial(seed, check, { shrinkingMs: 20_000 });
    assert.ok(!report, report);
  }
}

describe("random scripts", () => {
  for (const seed of [1, 11, 21]) {
    it(`satisfy the model, from seed ${seed}`, () => holds(onEngines(engines.slice(0, 1)), seed, 10));
  }

  it(`give the same events at the same times on ${engines.join(" and ")}`, () => holds(onEngines(engines), 31, 6));

  it("can be played on an outside program", async () => {
    await holds(onProgram(SIMULATOR), 41, 1);
    await holds(besideSimulator(SIMULATOR), 41, 1);
  });

  it("catch a firmware that ignores the verify code, and shrink to the steps that show it", async () => {
    const firmware = firmwareBundle().replace("this.verified = code === NO_VERIFY_CODE", "this.verified = true");
    assert.notEqual(firmware, firmwareBundle());
    const check = async (script) => judge(await play(script, simulatorBench({ firmware })));
    const [lock, connect, write] = [
      { step: "commands", lines: ["PID-1234"], waitMs: 100 },
      { step: "connect", waits: true },
      { step: "write", length: 9, count: 1, response: true },
    ];
    const script = [{ step: "scan" }, lock, { step: "supply", mv: 3000 }, connect, write, { step: "scan" }];
    const [first, ...steps] = (await trial(7, check, { script })).split("\n");
    assert.match(first, /^seed 7: data passed from a phone that was not verified/);
    assert.deepEqual(JSON.parse(steps.join("")), [lock, connect, write]);
  });
});
