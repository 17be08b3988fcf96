// One seed's script, played and judged. A failure comes back with the shortest script that still shows it.
import { programTarget, simulatorTarget } from "./targets.js";
import { compareExactly, compareReceived, isComparable } from "./compare.js";
import { judge, Undecided } from "./judge.js";
import { play } from "./player.js";
import { playSecurity } from "./security/model.js";
import { scriptOf } from "./scripts.js";

const SHRINKING_MS = 60_000;

// A check takes a script, and throws if something is wrong.

/** The first engine must satisfy the model, and the others must do exactly as it does. */
export const onEngines =
  ([first, ...others]) =>
  async (script) => {
    const log = await play(script, simulatorTarget({ engine: first }));
    judge(log);
    for (const engine of others) compareExactly(log, await play(script, simulatorTarget({ engine })));
  };

/** A program must satisfy the model, races and all. */
export const onProgram = (command) => async (script) => judge(await play(script, programTarget(command)));

/** Where nothing races, a program's host and phone must receive what the simulator's do. */
export const besideSimulator = (command) => async (script) => {
  const [steps, options] = [script.filter(isComparable), { timetable: [] }];
  compareReceived(await play(steps, simulatorTarget(), options), await play(steps, programTarget(command), options));
};

/** As `onEngines`, for a script of `securityScriptOf`. */
export const securityOnEngines =
  ([first, ...others]) =>
  async (script) => {
    const log = await playSecurity(script, simulatorTarget({ engine: first }));
    for (const engine of others) compareExactly(log, await playSecurity(script, simulatorTarget({ engine })));
  };

export const securityOnProgram = (command) => (script) => playSecurity(script, programTarget(command));

/** Returns undefined, or a report. Throws `Undecided` if the model cannot tell. */
export async function trial(seed, check, { script = scriptOf(seed), shrinkingMs = SHRINKING_MS } = {}) {
  const failureOf = (steps) =>
    check(steps).then(
      () => undefined,
      (error) => ({ steps, message: error.message, error }),
    );
  const first = await failureOf(script);
  if (!first) return undefined;
  if (first.error instanceof Undecided) throw first.error;
  const { steps, message } = await shrink(first, failureOf, Date.now() + shrinkingMs);
  return `seed ${seed}: ${message}\n[\n${steps.map((step) => `  ${JSON.stringify(step)}`).join(",\n")}\n]`;
}

/** Leaves out ever shorter runs of steps, for as long as the same kind of failure remains. */
async function shrink(failure, failureOf, deadline) {
  const kindOf = ({ message }) => message.replace(/ \(on .*/s, "").replace(/".*"|[\d.]+/g, "");
  let smallest = failure;
  for (let run = failure.steps.length; run >= 1; run >>= 1) {
    for (let at = smallest.steps.length - run; at >= 0 && Date.now() < deadline; at -= run) {
      const smaller = await failureOf(smallest.steps.toSpliced(at, run));
      if (smaller && kindOf(smaller) === kindOf(failure)) smallest = smaller;
    }
  }
  return smallest;
}
