// XS's meter in xsnap's worker: it stops a firmware that hangs, and counts the firmware's steps without the pipe's.

import type { Board } from "../../modules/board.js";

/** Returns the meter's count and sets a new one. The worker exits when the count passes `limit`. */
declare function resetMeter(limit: number, count: number): number;

/** An event that takes more steps than this, the pipe's included, is a hang. The chip's watchdog fires sooner. */
const STEP_LIMIT = 30_000_000;

type Method = (...args: never[]) => unknown;

export class Meter {
  #steps = 0;
  #enteredAt = 0;
  /** What the wrappers below add to the count of an event, and of a call to the board. */
  readonly #eventOverhead: number = 0;
  readonly #callOverhead: number = 0;

  constructor() {
    const nothing = (): void => {};
    const stepsOf = (work: Method): number => (this.counted(work)(), this.take());
    const stepsToCall = (method: Method): number => stepsOf(() => method());
    this.#eventOverhead = stepsOf(nothing);
    this.#callOverhead = stepsToCall(this.#uncounted(nothing)) - stepsToCall(nothing);
  }

  /** Gives the next event the whole limit. */
  startEvent(): void {
    resetMeter(STEP_LIMIT, 0);
  }

  take(): number {
    const steps = this.#steps;
    this.#steps = 0;
    return steps;
  }

  /** Wraps a function of the firmware. */
  counted<F extends Method>(inFirmware: F): F {
    return ((...args: never[]) => {
      this.#enter();
      const result = inFirmware(...args);
      this.#leave(this.#eventOverhead);
      return result;
    }) as F;
  }

  /** Wraps a board, so that its own work is not counted and that of all its callbacks is. */
  watch(board: Board): Board {
    const { clock, uart, radio, pins, flash, power, crypto } = board;
    const own = <T extends object>(part: T): T => wrapMethods(part, (method) => this.#uncounted(method));
    const listener = <T extends object>(part: T): T => wrapMethods(part, (method) => this.counted(method));
    return {
      ...board,
      clock: own<typeof clock>({ createAlarm: (ring) => own(clock.createAlarm(this.counted(ring))) }),
      uart: own<typeof uart>({ ...uart, listen: (to) => uart.listen(listener(to)) }),
      radio: own<typeof radio>({
        ...radio,
        start: (services, to, level) => radio.start(services, listener(to), level),
      }),
      pins: own<typeof pins>({ ...pins, watchManufacture: (fell) => pins.watchManufacture(this.counted(fell)) }),
      flash: own<typeof flash>({
        ...flash,
        erase: (address, done) => flash.erase(address, this.counted(done)),
        write: (address, bytes, done) => flash.write(address, bytes, this.counted(done)),
      }),
      power: own(power),
      crypto: own(crypto),
    };
  }

  #uncounted(inBoard: Method): Method {
    return (...args) => {
      this.#leave(this.#callOverhead);
      const result = inBoard(...args);
      this.#enter();
      return result;
    };
  }

  #enter(): void {
    this.#enteredAt = readMeter();
  }

  #leave(overhead: number): void {
    this.#steps += readMeter() - this.#enteredAt - overhead;
  }
}

function readMeter(): number {
  const count = resetMeter(STEP_LIMIT, 0);
  resetMeter(STEP_LIMIT, count);
  return count;
}

/** A plain object with the fields of `object`, and its methods, inherited ones too, wrapped. */
function wrapMethods<T extends object>(object: T, wrap: (method: Method) => Method): T {
  const wrapped: Record<string, unknown> = {};
  for (let holder: object = object; holder && holder !== Object.prototype; holder = Object.getPrototypeOf(holder)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (!(name in wrapped)) wrapped[name] = typeof value === "function" ? wrap(value.bind(object)) : value;
    }
  }
  return wrapped as T;
}
