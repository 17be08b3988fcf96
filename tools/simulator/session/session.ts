import type { Writable } from "node:stream";
import { World, type WorldOptions } from "../../../hosts/desktop/world.js";
import { App } from "./app.js";
import { Log } from "./log.js";
import { Pacer } from "./pacer.js";

/** A simulator in real time: what its attachments share. */
export class Session {
  readonly world: World;
  readonly pacer: Pacer;
  readonly app: App;
  readonly log: Log;
  readonly hasPublicKey: boolean;
  /** Settles once `quit` is called. */
  readonly over: Promise<void>;
  quit: () => void = () => undefined;
  /** Whether a page of the panel is open, and so shows all traffic. */
  hasViewer: () => boolean = () => false;

  constructor(options: WorldOptions, output: Writable) {
    this.world = new World(options);
    this.hasPublicKey = options.publicKey !== undefined;
    this.pacer = new Pacer(this.world);
    this.app = new App(this.world);
    this.log = new Log(output, () => this.world.clock.now);
    this.over = new Promise((resolve) => (this.quit = resolve));
    this.pacer.add(() => this.app.step());
  }

  close(): void {
    this.log.close();
    this.world.close();
  }
}
