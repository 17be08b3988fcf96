import { UserError } from "../base/errors.js";

/** Bounds the memory of a program that makes new mistakes without end. */
const MAX_REMEMBERED = 1000;
const LONGEST_NAME = 40;

/** Calls that work, but probably not as they were meant. Each becomes a process warning, once for each simulator. */
export class Warnings {
  readonly #given = new Set<string>();
  #collected: string[] | undefined;

  add(message: string): void {
    if (this.#collected) return void (this.#collected.includes(message) || this.#collected.push(message));
    if (this.#given.has(message) || this.#given.size >= MAX_REMEMBERED) return;
    this.#given.add(message);
    process.emitWarning(message, { type: "SimulatorWarning", code: "HF_BL100" });
  }

  /** Returns the result of `action` and the warnings that it causes, which then are no process warnings. */
  collect<T>(action: () => T): [T, string[]] {
    const collected = (this.#collected = []);
    try {
      return [action(), collected];
    } finally {
      this.#collected = undefined;
    }
  }

  /** Warns of all in `given` that `call` does not know, and returns an object to take the options from. */
  options<T extends object>(
    call: string,
    given: T | undefined,
    known: readonly (keyof T & string)[],
    unlisted: readonly string[] = [],
  ): Partial<T> {
    if (given === undefined) return {};
    if (given === null) throw new UserError(`the options of ${call} must be an object`);
    if (typeof given !== "object" || Array.isArray(given)) {
      this.add(`${call} ignores options that are not an object, such as { ${known[0]}: ... }`);
      return {};
    }
    const unknown = Object.keys(given).filter((name) => ![...known, ...unlisted].includes(name));
    for (const name of unknown.slice(0, 10)) {
      this.add(`${call} ignores the option ${shortened(name)}: ${advice(name, known)}`);
    }
    return given;
  }
}

export function shortened(name: string): string {
  return JSON.stringify(name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}...` : name);
}

/** Names the known word that was probably meant, or else all of them. */
export function advice(word: string, known: readonly string[]): string {
  const likely = likeliest(word.slice(0, LONGEST_NAME), known);
  if (likely) return `did you mean "${likely}"?`;
  return known.length ? `it knows ${known.join(", ")}` : "it takes none";
}

function likeliest(word: string, known: readonly string[]): string | undefined {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_ ]/g, "");
  const scored = known.map((name) => ({ name, score: difference(plain(word), plain(name)) }));
  return scored.filter(({ score }) => score < Infinity).sort((a, b) => a.score - b.score)[0]?.name;
}

/** Small for a slip of the keys, larger where one word contains the other, and Infinity for unrelated words. */
function difference(a: string, b: string): number {
  const edits = editDistance(a, b);
  const shorter = Math.min(a.length, b.length);
  if (edits <= Math.max(1, Math.floor(shorter / 3))) return edits;
  return shorter >= 3 && (a.includes(b) || b.includes(a)) ? edits : Infinity;
}

/** How many letters have to be added, dropped, changed or swapped with the next. */
function editDistance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const changed = table[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped =
        i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? table[i - 2][j - 2] + 1 : Infinity;
      table[i][j] = Math.min(table[i - 1][j] + 1, table[i][j - 1] + 1, changed, swapped);
    }
  }
  return table[a.length][b.length];
}
