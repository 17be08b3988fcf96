import type { Alarm, Clock } from "../../../modules/board.js";
import { FirmwareHang } from "./engine.js";
import { TimerGroup, type VirtualClock } from "../base/clock.js";
import type { Observers } from "../base/events.js";
import { Queue } from "../base/queue.js";

const MAX_ALARMS = 16;
/** One tick of the chip's 32 kHz clock. */
const SHORTEST_ALARM_US = 30;
/** Code takes no virtual time, so callbacks that cause each other without end would stop the clock. */
const MAX_JOBS_IN_A_ROW = 100_000;

type Job = () => void;

/** The processor, from one reset to the next: it calls the firmware, one job at a time. */
export class Cpu implements Clock {
  /** For everything that a reset stops. */
  readonly timers: TimerGroup;
  /** Whether a flash operation is under way. */
  halted = false;
  /** Cleared once the firmware's start has returned. */
  starting = true;
  /** A restart or system-off that the firmware asked for. It runs after the current job, and no other job does. */
  exit: Job | undefined;
  readonly #jobs = new Queue<Job>();
  #completion: Job | undefined;
  #alarms = 0;
  readonly #breaches = new Set<string>();

  constructor(
    readonly clock: VirtualClock,
    readonly observers: Observers,
  ) {
    this.timers = new TimerGroup(clock);
  }

  get hasWork(): boolean {
    return !this.halted && !this.exit && (this.#completion !== undefined || this.#jobs.length > 0);
  }

  post(job: Job): void {
    this.#jobs.push(job);
  }

  /** Ends a halt. The completion runs before all that has waited. */
  resume(completion: Job): void {
    this.halted = false;
    this.#completion = completion;
  }

  /** Runs all that waits. Throws what escapes the firmware. */
  work(): void {
    for (let count = 0; this.hasWork; count++) {
      if (count > MAX_JOBS_IN_A_ROW) throw new FirmwareHang("its callbacks follow each other without end");
      const job = this.#completion ?? this.#jobs.shift();
      this.#completion = undefined;
      job?.();
    }
  }

  /** Reports a broken rule of the board interface, once for each start. */
  breach(message: string): void {
    if (this.#breaches.has(message)) return;
    this.#breaches.add(message);
    this.observers.emit({ t: this.clock.now, e: "fault", message });
  }

  createAlarm(ring: () => void): Alarm {
    if (!this.starting) this.breach("an alarm was created after the start");
    if (++this.#alarms > MAX_ALARMS) this.breach(`more than ${MAX_ALARMS} alarms were created`);
    let due = false;
    const ringIfDue = (): void => {
      if (!due) return;
      due = false;
      ring();
    };
    const timer = this.timers.timer(() => {
      due = true;
      this.post(ringIfDue);
    });
    return {
      set: (ms) => {
        if (!(ms >= 0 && ms < Infinity)) return this.breach("an alarm was set to a time that is negative or no number");
        due = false;
        timer.after(Math.max(ms * 1000, SHORTEST_ALARM_US));
      },
      cancel: () => {
        due = false;
        timer.cancel();
      },
    };
  }
}
