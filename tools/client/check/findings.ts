// What one check has seen, and its verdict.

/** Who says what is right: the original's manual, or we. An original is free to differ from what we decided. */
export type Source = "manual" | "decided";

export interface Point {
  readonly what: string;
  readonly expected: string;
  readonly seen: string;
}

export interface Outcome {
  readonly name: string;
  readonly verdict: "passed" | "failed" | "differs" | "skipped";
  /** What was measured, why it was skipped, or what stopped it. */
  readonly note?: string;
  readonly points: readonly Point[];
}

/** Ends a check that turns out to be impossible. The message says why. */
export class Skip extends Error {}

/** Ends a check that cannot go on after a point that it has noted. */
export class Stop extends Error {}

export class Findings {
  readonly #points: Point[] = [];
  #failed = false;
  note: string | undefined;

  constructor(private readonly isOriginal: boolean) {}

  /** Notes a point unless it `holds`, and gives that back. */
  expect(holds: boolean, source: Source, point: Point): boolean {
    if (holds) return true;
    this.#points.push(point);
    this.#failed ||= source === "manual" || !this.isOriginal;
    return false;
  }

  same(source: Source, what: string, expected: string, seen: string): boolean {
    return this.expect(expected === seen, source, { what, expected, seen });
  }

  /** Notes a point, and ends the check. */
  stop(source: Source, point: Point): never {
    this.expect(false, source, point);
    throw new Stop();
  }

  fail(why: string): void {
    this.#failed = true;
    this.note = why;
  }

  outcome(name: string): Outcome {
    const verdict = this.#failed ? "failed" : this.#points.length ? "differs" : "passed";
    return { name, verdict, note: this.note, points: this.#points };
  }
}
