// Expectations of what the module sends on its UART.
import type { AtLine } from "../module/at-line.js";
import { shown } from "../module/setting-facts.js";
import type { Findings, Source } from "./findings.js";

/** Much longer than the 50 ms in which a reply has to start. */
const SILENCE_MS = 300;

export class Replies {
  constructor(
    private readonly line: AtLine,
    private readonly findings: Findings,
  ) {}

  /** A pattern comes with a description, for the report. */
  async to(source: Source, command: string, expected: string | [RegExp, string]): Promise<boolean> {
    const reply = await this.line.ask(command);
    const [holds, words] =
      typeof expected === "string"
        ? [reply === expected, shown(expected)]
        : [expected[0].test(reply ?? ""), expected[1]];
    const point = { what: shown(command), expected: words, seen: shown(reply ?? this.line.heard) };
    return this.findings.expect(holds, source, point);
  }

  /** Expects these lines in what has been heard, or soon will be. It does not count empty lines. */
  async lines(source: Source, what: string, ...expected: string[]): Promise<boolean> {
    const text = expected.map((each) => `${each}\r\n`).join("");
    const hasCome = (): boolean => this.line.heard.replace(/(\r\n)+/g, "\r\n").includes(text);
    const holds = (await this.line.waiter.until(hasCome)) ?? false;
    return this.findings.expect(holds, source, { what, expected: shown(text), seen: shown(this.line.heard) });
  }

  /** Sends `text` as it is, and expects these lines. */
  async linesTo(source: Source, text: string, ...expected: string[]): Promise<boolean> {
    await this.line.begin(text);
    return this.lines(source, shown(text), ...expected);
  }

  async silenceTo(source: Source, text: string, what = shown(text)): Promise<boolean> {
    await this.line.begin(text);
    await this.line.pause(SILENCE_MS);
    return this.findings.same(source, what, "nothing", shown(this.line.heard));
  }
}
