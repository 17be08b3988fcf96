// The words of a check's output.
import { SETTING_NAMES } from "../../../modules/at/commands.js";
import { quote } from "../../../hosts/desktop/base/quote.js";
import { isSecret, type SomeSettings } from "../module/setting-facts.js";
import type { Outcome } from "./findings.js";

const VERDICT_COLUMNS = 9;

export function describeOutcome({ name, verdict, note, points }: Outcome): string[] {
  const word = verdict === "failed" ? "FAILED" : verdict;
  return [
    `${word.padEnd(VERDICT_COLUMNS)}${name}${note ? `: ${note}` : ""}`,
    ...points.map(
      ({ what, expected, seen }) => `${" ".repeat(VERDICT_COLUMNS)}- ${what}: expected ${expected}, saw ${seen}`,
    ),
  ];
}

/** Of a secret, only whether there is one. */
export function describeSettings(values: SomeSettings): string {
  return SETTING_NAMES.flatMap((name) => {
    const value = values[name];
    if (value === undefined) return [];
    if (isSecret(name) && /[^0]/.test(value)) return `${name}=(set)`;
    return `${name}=${name === "REN" || !value ? quote(value) : value}`;
  }).join(" ");
}

export function summarize(outcomes: readonly Outcome[]): string {
  const count = (wanted: Outcome["verdict"]): number => outcomes.filter(({ verdict }) => verdict === wanted).length;
  const differing = count("differs") ? `, ${count("differs")} differ from what we decided` : "";
  return `${count("passed")} passed, ${count("failed")} failed${differing}, ${count("skipped")} skipped.`;
}
