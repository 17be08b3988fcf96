// Each setting is read, changed and offered a wrong value. None is saved.
import type { SettingName } from "../../../../modules/settings/settings.js";
import { isSecret, settingCommand, shown, shownReply, valueIn } from "../../module/setting-facts.js";
import type { Findings } from "../findings.js";
import type { Check, Subject } from "../subject.js";

/**
 * Two values, of which one differs from the module's, and a malformed one. Left out are FLOW, which could silence the
 * module, MAC, which cannot be unset, and BPS and FAST, which the rates try.
 */
const TRIALS: Partial<Record<SettingName, readonly [string, string, string]>> = {
  REN: ["Check 1", "Check 2", "Twelve chars"],
  CIT: ["0024004000400", "0024004800400", "002400400"],
  TPL: ["45", "54", "99"],
  ADP: ["0160016007", "0320032007", "016001"],
  ADV: ["04FFFFFF01", "04FFFFFF02", `\x0b\xff${"-".repeat(10)}`],
  ADVAL: ["0", "1", "2"],
  PID: ["1A2B", "2B1A", "GHIJ"],
  CDL: ["02", "03", "11"],
  QUIET: ["0", "1", "2"],
  BCTS: ["0", "1", "2"],
  PROF: ["1", "2", "3"],
  SEC: ["1", "2", "3"],
  PASS: ["135790", "246801", "12345"],
  PAIR: ["0", "1", "2"],
  HOLD: ["0", "1", "2"],
};
/** Version 1.0 has none of these. */
const ADDED_LATER: readonly SettingName[] = ["PROF", "SEC", "PASS", "PAIR", "HOLD"];

export const queries: Check = {
  name: "Reading settings",
  async run(subject, findings) {
    const { module, found, keeper } = subject;
    const { unread } = keeper.found;
    const isOld = ADDED_LATER.every((name) => unread.get(name) === "AT:ERP");
    for (const [name, reply] of unread) {
      if ((isOld && ADDED_LATER.includes(name)) || (module.isOriginal && name === "CDL")) continue;
      const point = {
        what: `"AT:${name}?"`,
        expected: `"AT:${name}-" and a valid value`,
        seen: shownReply(name, reply),
      };
      findings.expect(false, "decided", point);
    }
    await subject.tryPuttingBack(findings);
    findings.note = `${Object.keys(found).length} settings`;
  },
};

async function tryValues(
  subject: Subject,
  findings: Findings,
  name: SettingName,
  trial: readonly string[],
): Promise<void> {
  const { line, module, found } = subject;
  const [first, second, wrong] = trial;
  const value = found[name] === first ? second : first;
  const command = settingCommand(name, value);
  const holds = async (what: string): Promise<boolean> => {
    const reply = await line.ask(`AT:${name}?`);
    const expected = isSecret(name) ? "the value that was set" : shown(command);
    const point = { what: `"AT:${name}?" after ${what}`, expected, seen: shownReply(name, reply) };
    return findings.expect(valueIn(name, reply) === value, "decided", point);
  };
  const answers = async (text: string, expected: string): Promise<boolean> =>
    findings.same("decided", shown(`AT:${name}-${text}`), shown(expected), shown(await module.offer(name, text)));

  if (!(await answers(command.slice(`AT:${name}-`.length), "AT:OK")) || !(await holds("a change"))) return;
  if (await answers(wrong, "AT:WRONG")) await holds("a wrong value");
  if (name === "ADV") await answers(value, "AT:OK");
}

export const changes: Check = {
  name: "Changing settings",
  async run(subject, findings) {
    const trials = (Object.entries(TRIALS) as [SettingName, readonly string[]][]).filter(([name]) =>
      subject.canChange(name),
    );
    for (const [name, trial] of trials) {
      await tryValues(subject, findings, name, trial);
      await subject.change({ [name]: subject.found[name] });
    }
    findings.note = trials.map(([name]) => name).join(" ");
  },
};
