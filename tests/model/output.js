// All that the host received in one life, with the time of each byte and what BCTS did around it.
import { demand, quote, seconds } from "./breach.js";
import { characterUs, MS, nearestRate, textOf } from "./session.js";

/** Times are reported in whole microseconds. */
const ROUNDING_US = 2;
/** A chip's divider misses the rates that the scripts use by up to this share: 230400 is really 231884. */
const RATE_ERROR = 0.007;
const LONGEST_LEAD_US = 11 * MS;
/** A byte that a reset cuts short is never reported. */
const LONGEST_BYTE_US = characterUs(4800);

export class Output {
  text = "";
  #starts = [];
  #bauds = [];
  /** How far each byte's time may be off. */
  #errors = [];

  constructor(events, bctsEdges, life) {
    this.edges = bctsEdges;
    this.life = life;
    for (const { t, hex, baud } of events) {
      this.text += textOf(hex);
      for (let at = 0; at < hex.length / 2; at++) {
        this.#starts.push(t + at * characterUs(baud));
        this.#bauds.push(baud);
        this.#errors.push(ROUNDING_US + RATE_ERROR * (at + 1) * characterUs(baud));
      }
    }
  }

  startOf(at) {
    return this.#starts[at] ?? Infinity;
  }

  endOf(at) {
    return at < 0 ? 0 : this.startOf(at) + characterUs(this.#bauds[at] ?? 1);
  }

  /** How many bytes had left by then. */
  sentBy(time) {
    let [low, high] = [0, this.text.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.endOf(middle) <= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Gives each of the phone's writes that reached the host its place in the output. Its end may be missing. */
  findWrites(writes) {
    let next = 0;
    for (const { 0: piece, index } of this.text.matchAll(/[\x80-\xff][\x80-\xbf]*/g)) {
      while (next < writes.length && (writes[next].answer?.status || !writes[next].text.startsWith(piece))) next++;
      demand(
        next < writes.length,
        `at ${seconds(this.startOf(index))} the host got data that is changed or out of order`,
      );
      writes[next++].delivered = { at: index, length: piece.length };
    }
  }

  /** Checks the time, rate and BCTS of `length` bytes at `at`, which arose from `input` under `settings`. */
  check(at, length, input, settings, waitsForCdl) {
    const [start, end] = [this.startOf(at), this.endOf(at + length - 1)];
    const what = () => `${quote(this.text.slice(at, at + length))} at ${seconds(start)}`;
    const free = Math.max(input.to, this.endOf(at - 1));
    const { CTS } = this.life.pins;
    demand(start >= input.from - ROUNDING_US, () => `${what()} came before its cause was complete`);
    demand(start <= this.#deadline(free, start), () => `${what()} came late`);
    for (const baud of [this.#bauds[at], this.#bauds[at + length - 1]]) {
      demand(nearestRate(baud) === Number(settings.BPS), () => `${what()} went at ${baud} baud, not ${settings.BPS}`);
    }
    const isHeld = settings.FLOW === "1" && !CTS.was(0, start - MS, start);
    demand(!isHeld, () => `${what()} went while CTS was high`);

    const index = this.edges.findLastIndex(({ t }) => t <= start);
    const [before, after] = [this.edges[index], this.edges[index + 1]];
    const isActive = before?.level === Number(settings.BCTS) && !(after?.t < end - this.#errors[at + length - 1]);
    demand(isActive, () => `BCTS was not active around ${what()}`);
    if (before.t >= this.endOf(at - 1) - (this.#errors[at - 1] ?? 0)) {
      const beyondCdl = start - before.t - (waitsForCdl ? settings.CDL * MS : 0);
      const mayBeHeld = settings.FLOW === "1" && CTS.was(1, before.t, start);
      demand(beyondCdl >= 500 && (beyondCdl <= MS || mayBeHeld), () => `BCTS led ${what()} by ${start - before.t} µs`);
    }
    const idleAt = Math.min(after?.t ?? Infinity, this.startOf(at + length), this.life.end - LONGEST_BYTE_US);
    const mayHaveWaited = CTS.was(1, start, idleAt) || this.life.isFlashNear(end);
    demand(idleAt <= end + MS || mayHaveWaited, () => `BCTS stayed active after ${what()}`);
  }

  /** Whether the life ended before output from `input` had to follow all that was seen. */
  mayBeLost(input) {
    const { end } = this.life;
    return end - LONGEST_BYTE_US <= this.#deadline(Math.max(input.to, this.endOf(this.text.length - 1)), end);
  }

  /** When output that could go from `free` on must have begun, given what happened until `time`. */
  #deadline(free, time) {
    const { CTS } = this.life.pins;
    const released = CTS.at(time) ? time : (CTS.edges.findLast(({ t }) => t <= time)?.t ?? 0);
    const from = Math.max(free, released);
    return from + this.life.slack(from) - 40 * MS + LONGEST_LEAD_US;
  }
}
