import assert from "node:assert/strict";
import { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { serveHci } from "../../../tools/simulator/hci/serve.js";
import { Session } from "../../../tools/simulator/session/session.js";
import { simulatorKeys } from "../../support/update-files.js";

const PATIENCE_MS = 60_000;

/** Waits in real time until `look` gives something, and returns that. */
export async function until(look) {
  for (const start = Date.now(); ; await sleep(5)) {
    const found = look();
    if (found) return found;
    assert.ok(Date.now() - start < PATIENCE_MS, `never true: ${look}`);
  }
}

/** A simulator in real time in this process, so that a test can be its host and see inside it. */
export class LiveModule {
  console = "";
  events = [];
  #uart = [];
  #cleanUp;

  /** `open` starts the end under test. `options` are those of `Session`. */
  static async start(open = (session) => serveHci(session, "0"), options = {}) {
    const live = new LiveModule();
    await live.#start(open, options);
    return live;
  }

  async #start(open, options) {
    const write = (text, _, done) => {
      this.console += text;
      done();
    };
    this.session = new Session({ publicKey: simulatorKeys().publicKey, ...options }, new Writable({ write }));
    const { world, pacer } = this.session;
    this.world = world;
    this.#cleanUp = await open(this.session);
    this.port = Number(/HCI +127\.0\.0\.1:(\d+)/.exec(this.console)?.[1]);
    world.observers.add((event) => (event.e === "uart" ? this.#uart.push(event.bytes) : this.events.push(event)));
    pacer.add(() => this.#hurry());
    world.module.power(true);
    pacer.start();
    await this.expect("AT:CNN-1\r\n");
  }

  /** Time runs ahead where no deadline of the module's depends on the other side. */
  #hurry() {
    const { air, clock, module } = this.world;
    if (!air.link || module.snapshot()?.otaMode) this.world.runTo(clock.now + 10_000);
    return 1;
  }

  send(bytes) {
    this.session.pacer.act(() => this.world.line.send(Buffer.from(bytes), 115200, false));
  }

  /** Waits for these bytes on the UART, and takes all up to their end. */
  async expect(bytes) {
    await until(() => Buffer.concat(this.#uart).includes(bytes));
    const all = Buffer.concat(this.#uart);
    this.#uart = [all.subarray(all.indexOf(bytes) + Buffer.byteLength(bytes))];
  }

  async configure(...lines) {
    for (const line of lines) {
      this.send(`${line}\r\n`);
      await this.expect("AT:OK\r\n");
    }
  }

  /** Saves the settings, and restarts the module so that all of them hold. */
  async restartWith(...lines) {
    await this.configure(...lines, "AT:SAVE", "AT:RST");
    await this.expect("AT:CNN-1\r\n");
  }

  shownPasskey() {
    return until(() => /AT:SHOW-(\d{6})/.exec(Buffer.concat(this.#uart).toString())?.[1]);
  }

  async close() {
    this.session.pacer.stop();
    await this.#cleanUp();
    this.session.close();
    assert.deepEqual(
      this.events.filter(({ e }) => e === "fault" && !this.mayCrash),
      [],
    );
  }
}
