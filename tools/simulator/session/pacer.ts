import type { World } from "../../../hosts/desktop/world.js";

/** A simulation that is further behind, as after a suspend, gives that time up. */
const MAX_CATCH_UP_US = 250_000;
const LONGEST_SLEEP_MS = 1000;

/** Runs after virtual time has advanced, and may drive the world. Returns in how many ms it wants to run again. */
export type Task = () => number | undefined;

/** Keeps a world's virtual time in step with real time. */
export class Pacer {
  readonly #tasks = new Set<Task>();
  /** The real time at which virtual time was 0, in µs. Undefined unless it runs. */
  #origin: number | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly world: World) {}

  /** Returns a function that removes the task. */
  add(task: Task): () => void {
    this.#tasks.add(task);
    return () => void this.#tasks.delete(task);
  }

  start(): void {
    this.#origin = realUs() - this.world.clock.now;
    this.act();
  }

  stop(): void {
    this.#origin = undefined;
    clearTimeout(this.#timer);
  }

  /** The way for anything outside a task to drive the world: at the present time, with its effects then planned for. */
  act<T>(action?: () => T): T | undefined {
    this.#catchUp();
    try {
      return action?.();
    } finally {
      this.#plan();
    }
  }

  /** Returns in how many ms they want to run again. */
  runTasks(): number {
    let sleepMs = LONGEST_SLEEP_MS;
    for (const task of this.#tasks) sleepMs = Math.min(sleepMs, task() ?? Infinity);
    return sleepMs;
  }

  #catchUp(): void {
    if (this.#origin === undefined) return;
    const now = realUs();
    const inStep = now - this.world.clock.now;
    // A task may have run the world ahead. It then goes on from there, and does not wait for real time.
    this.#origin = Math.min(inStep, Math.max(this.#origin, inStep - this.#longestStep()));
    this.world.runTo(now - this.#origin);
  }

  /** Time in which nothing happens costs nothing to catch up on. */
  #longestStep(): number {
    return Math.floor(Math.min(this.world.next - this.world.clock.now, LONGEST_SLEEP_MS * 1000)) + MAX_CATCH_UP_US;
  }

  #plan(): void {
    if (this.#origin === undefined) return;
    const sleepMs = Math.min(this.runTasks(), (this.world.next + this.#origin - realUs()) / 1000);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.act(), Math.max(1, Math.ceil(sleepMs)));
  }
}

function realUs(): number {
  return Math.floor(performance.now() * 1000);
}
