import assert from "node:assert/strict";
import { firmwareBundle } from "../../hosts/desktop/engines/bundle.js";
import { engines } from "../support/engines.js";
import { simulatorTarget } from "./targets.js";
import { judge } from "./judge.js";
import { play } from "./player.js";
import { scriptOf } from "./scripts.js";
import { playSecurity } from "./security/model.js";
import { securityScriptOf } from "./security/scripts.js";
import { besideSimulator, onEngines, onProgram, securityOnEngines, trial } from "./trial.js";

const SIMULATOR = [process.execPath, "--import", "tsx", "tools/cli/main.ts", "sim", "--stdio"];

async function holds(check, firstSeed, count, scriptFor = scriptOf) {
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const report = await trial(seed, check, { script: scriptFor(seed), shrinkingMs: 20_000 });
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
    const check = async (script) => judge(await play(script, simulatorTarget({ firmware })));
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

describe("random security scripts", () => {
  it("satisfy the model", () => holds(securityOnEngines(engines.slice(0, 1)), 1, 12, securityScriptOf));

  it(`give the same events at the same times on ${engines.join(" and ")}`, () =>
    holds(securityOnEngines(engines), 13, 2, securityScriptOf));

  const secured = [{ step: "configure", SEC: "1", PROF: "0" }, { step: "connect", phone: 0 }, { step: "pair" }];
  const PLANTED = {
    "lets anyone in": [
      ["server, security.required)", "server, 0)"],
      [...secured.slice(0, 2), { step: "subscribe", on: true }],
      /subscribing gave status 0/,
    ],
    "mixes up two phones": [
      ["this.crypto.resolves(address, keys.identityKey)", "true"],
      [...secured, { step: "connect", phone: 1 }, { step: "pair" }],
      /encryption by phone 1/,
    ],
    "does not hold a phone back": [
      ['HOLD === "1"', "false"],
      [...secured, { step: "flood", up: 0, down: 30000, pausesMs: [3000] }],
      /the host did not get exactly/,
    ],
  };
  for (const [fault, [change, script, complaint]] of Object.entries(PLANTED)) {
    it(`catch a firmware that ${fault}`, async () => {
      await playSecurity(script, simulatorTarget());
      await assert.rejects(
        playSecurity(script, simulatorTarget({ firmware: firmwareBundle().replace(...change) })),
        complaint,
      );
    });
  }
});
