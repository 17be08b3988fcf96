// Takes a module through every check, and leaves it as it was.
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { Interrupted } from "../clock.js";
import type { AtLine } from "../module/at-line.js";
import type { Say } from "../module/reach.js";
import { RemoteModule } from "../module/remote-module.js";
import { Findings, Skip, Stop, type Outcome } from "./findings.js";
import { Keeper } from "./keeper.js";
import { RADIO_CHECKS } from "./radio/index.js";
import { describeOutcome, describeSettings } from "./report.js";
import { Subject, type CheckOptions } from "./subject.js";
import { COMMAND_CHECKS } from "./uart/commands.js";
import { RATE_CHECKS } from "./uart/rates.js";
import { RESTART_CHECKS } from "./uart/restarts.js";
import { changes, queries } from "./uart/settings.js";
import { SLEEP_CHECKS, wakeup } from "./uart/wakeup.js";

const CHECKS = [
  ...COMMAND_CHECKS,
  changes,
  ...RATE_CHECKS,
  wakeup,
  ...RESTART_CHECKS,
  ...SLEEP_CHECKS,
  ...RADIO_CHECKS,
];

export interface Checked {
  readonly outcomes: readonly Outcome[];
  readonly interrupted: boolean;
  readonly isOriginal: boolean;
}

type Tell = (outcome: Outcome) => void;

/** Says each outcome as it comes. */
export async function checkModule(line: AtLine, options: CheckOptions, say: Say): Promise<Checked> {
  const outcomes: Outcome[] = [];
  let subject: Subject | undefined;
  const tell: Tell = (outcome) => {
    outcomes.push(outcome);
    subject?.outcomes.push(outcome);
    describeOutcome(outcome).forEach(say);
  };
  const result = (interrupted: boolean): Checked => ({
    outcomes,
    interrupted,
    isOriginal: !!subject?.module.isOriginal,
  });

  try {
    const finding = await attempt("Finding the module", false, async (findings) => {
      const module = await RemoteModule.find(line, ...(options.likelyRates ?? []));
      findings.note = `${module.description}, at ${line.baud} baud`;
      subject = new Subject(module, await Keeper.remember(module), options);
    });
    tell(finding);
    if (subject) {
      say(`Its settings: ${describeSettings(subject.found)}`);
      await runChecks(subject, tell);
    }
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    say("Interrupted.");
    return result(true);
  } finally {
    if (subject) tell(await restore(subject));
  }
  return result(false);
}

async function runChecks(subject: Subject, tell: Tell): Promise<void> {
  const { line, module, keeper, options } = subject;
  const run = (name: string, work: (findings: Findings) => Promise<void>): Promise<Outcome> =>
    attempt(name, module.isOriginal, work);
  if (options.all) tell(await run("Reading the saved settings", () => keeper.learnSaved()));
  // This check finds out which settings can be put back, so it runs before any is changed.
  tell(
    await run(queries.name, async (findings) => {
      if (options.all) await module.apply(subject.found);
      await queries.run(subject, findings);
    }),
  );

  let isLost = false;
  for (const check of CHECKS) {
    line.waiter.stopIfInterrupted();
    const outcome = await run(check.name, async (findings) => {
      if (isLost) throw new Skip("the module no longer answers");
      for (const need of check.needs ?? []) {
        const reason = need(subject);
        if (reason) throw new Skip(reason);
      }
      await subject.prepare(check.settings?.(subject) ?? {}, findings);
      await check.run(subject, findings);
    });
    tell(outcome);
    if (outcome.verdict !== "failed") continue;
    // A failure may have left the module at any rate, or restarted.
    module.forgetSettings();
    isLost = (await run("", async () => void (await line.find()))).verdict === "failed";
  }
}

function restore({ keeper, module }: Subject): Promise<Outcome> {
  return attempt("Putting the settings back", module.isOriginal, () =>
    keeper.restore().catch((error: unknown) => {
      const advice = "Switch the module off and on, and compare its settings with those above";
      throw error instanceof UserError ? new UserError(`${error.message}. ${advice}`) : error;
    }),
  );
}

async function attempt(
  name: string,
  isOriginal: boolean,
  work: (findings: Findings) => Promise<void>,
): Promise<Outcome> {
  const findings = new Findings(isOriginal);
  try {
    await work(findings);
  } catch (error) {
    const { verdict } = findings.outcome(name);
    if (error instanceof Skip && verdict === "passed")
      return { name, verdict: "skipped", note: error.message, points: [] };
    if (error instanceof UserError) findings.fail(error.message);
    else if (!(error instanceof Stop || error instanceof Skip)) throw error;
  }
  return findings.outcome(name);
}
