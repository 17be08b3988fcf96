import type { Writable } from "node:stream";
import { Bench, type BenchOptions } from "../hardware/bench.js";
import { App } from "./app.js";
import { Log } from "./log.js";
import { Pacer } from "./pacer.js";

/** A simulator in real time: what its ends share. */
export class Session {
  readonly bench: Bench;
  readonly pacer: Pacer;
  readonly app: App;
  readonly log: Log;
  /** Settles once `quit` is called. */
  readonly over: Promise<void>;
  quit: () => void = () => undefined;

  constructor(options: BenchOptions, output: Writable) {
    this.bench = new Bench(options);
    this.pacer = new Pacer(this.bench);
    this.app = new App(this.bench);
    this.log = new Log(output, () => this.bench.clock.now);
    this.over = new Promise((resolve) => (this.quit = resolve));
    this.pacer.add(() => this.app.step());
  }

  close(): void {
    this.log.close();
    this.bench.close();
  }
}
