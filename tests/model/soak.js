// `npm run soak`: random scripts and the fuzzers, for as long as asked. docs/internals/testing.md has examples.
import { randomInt } from "node:crypto";
import { readFileSync } from "node:fs";
import { Command, InvalidArgumentError, Option } from "commander";
import { fuzz, TARGETS } from "../fuzz/fuzz.js";
import { engines } from "../support/engines.js";
import { Undecided } from "./judge.js";
import { securityScriptOf } from "./security/scripts.js";
import { besideSimulator, onEngines, onProgram, securityOnEngines, securityOnProgram, trial } from "./trial.js";

/** A fuzzer's turn is this many times its share in `npm test`, and follows this many scripts. */
const FUZZ_FACTOR = 10;
const SCRIPTS_PER_FUZZ = 25;

function wholeNumber(text) {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError("Give a whole number.");
  return Number(text);
}

function scriptIn(file) {
  try {
    return JSON.parse(readFileSync(file, "utf8"));
  } catch (error) {
    throw new InvalidArgumentError(error.message);
  }
}

const program = new Command("npm run soak --")
  .argument("[command...]", "after another --, a program that speaks the bench protocol, in place of the simulator")
  .option("--minutes <n>", "how long to go on; 0 tries one seed", wholeNumber, 10)
  .option("--seed <n>", "the first seed (default: a random one)", wholeNumber)
  .addOption(new Option("--only <part>", "leave out the rest").choices(["model", "security", ...Object.keys(TARGETS)]))
  .option(
    "--script <file>",
    "play this script once, as a failure printed it; a security script needs --only security",
    scriptIn,
  )
  .parse();
const { minutes, seed: firstSeed = randomInt(1e9), only, script } = program.opts();
const command = program.args;

/** What to try with a seed: a name, and a function that gives a report or nothing. */
function* partsFor(seed) {
  const play = (check) => () => trial(seed, check, { script });
  const playSecurity = (check) => () => trial(seed, check, { script: script ?? securityScriptOf(seed) });
  const targets = Object.keys(TARGETS);
  const [withModel, withSecurity] = [!only || only === "model", only === "security" || (!only && !script)];
  if (command.length > 0) {
    if (withModel) yield ["scripts with races", play(onProgram(command))];
    if (withModel) yield ["calm scripts beside the simulator", play(besideSimulator(command))];
    if (withSecurity) yield ["security scripts", playSecurity(securityOnProgram(command))];
    return;
  }
  if (withModel) yield [`scripts on ${engines.join(" and ")}`, play(onEngines(engines))];
  if (withSecurity) yield [`security scripts on ${engines.join(" and ")}`, playSecurity(securityOnEngines(engines))];
  const turn = (seed - firstSeed + 1) / SCRIPTS_PER_FUZZ;
  const target = only ?? targets[turn % targets.length];
  if (!script && targets.includes(target))
    yield [`turns of ${target}`, () => fuzz(target, seed, FUZZ_FACTOR * TARGETS[target])];
}

console.log(`From seed ${firstSeed}:`);
const deadline = script ? 0 : Date.now() + minutes * 60_000;
const counts = {};
const count = (outcome) => (counts[outcome] = (counts[outcome] ?? 0) + 1);
for (let seed = firstSeed; !process.exitCode && (seed === firstSeed || Date.now() < deadline); seed++) {
  for (const [name, run] of partsFor(seed)) {
    try {
      const report = await run();
      count(`${name} ${report ? "failed" : "passed"}`);
      if (report) console.log(report);
      if (report) process.exitCode = 1;
    } catch (error) {
      if (!(error instanceof Undecided)) throw error;
      count(`${name} were too tangled to judge`);
    }
  }
}
for (const [outcome, times] of Object.entries(counts)) console.log(`${times} ${outcome}`);
