// The other end of simulated_board.c: a microcontroller's pins and UART, wired to a Simulator. Time is virtual, and
// passes only while the program waits, so its timing is exact to the microsecond on any PC.
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

/** From the fall of BCTS until this board's UART works again. */
const WAKING_US = 3000;
const STEP_US = 20;

export class SimulatedBoard {
  /** Bytes that the module sent while the UART was off. */
  missed = 0;
  #sim;
  #program;
  #calls;
  #unread = [];
  #bcts = 1;
  #bctsFellAt = 0;
  #asleep = false;
  #listensFrom = 0;
  #end = 0;

  /** Starts the compiled program. What it prints on stderr comes out of `log`. */
  constructor(sim, path) {
    this.#sim = sim;
    this.#program = spawn(path);
    this.log = this.#program.stderr;
    this.#calls = createInterface(this.#program.stdout)[Symbol.asyncIterator]();
    sim.on("pin", ({ name, level, t }) => {
      if (name !== "BCTS") return;
      this.#bcts = level;
      if (level === 0) this.#bctsFellAt = t;
    });
    sim.on("uart", ({ t, bytes, baud }) => {
      for (const [i, byte] of bytes.entries()) {
        if (this.#asleep || t + (i * 10e6) / baud < this.#listensFrom) this.missed++;
        else this.#unread.push(byte);
      }
    });
  }

  /** Runs the program and the simulator together, for at least that long. */
  async run(us) {
    for (this.#end = this.#sim.now + us; this.#sim.now < this.#end;) {
      if (this.#asleep) {
        this.#sleep();
        continue;
      }
      const { value, done } = await this.#calls.next();
      if (done) throw new Error("the program has ended");
      const [name, argument] = value.split(" ");
      if (name === "sleep" && this.#bcts && !this.#unread.length) this.#asleep = true;
      else this.#answer(this.#obey(name, Number(argument)) ?? 0);
    }
  }

  close() {
    this.#program.stdin.end();
  }

  #obey(name, argument) {
    const sim = this.#sim;
    if (name === "bcts") return this.#bcts;
    if (name === "get") return this.#unread.shift() ?? -1;
    if (name === "wakeup") sim.pin("WAKEUP", argument);
    if (name === "delay") sim.run(argument);
    if (name === "put") sim.host.send(Uint8Array.of(argument));
    while (name === "drain" && sim.host.queued) sim.run(sim.host.queued > 1 ? STEP_US : 1);
  }

  #sleep() {
    const sim = this.#sim;
    while (this.#bcts && sim.now < this.#end) sim.run(10 * STEP_US);
    if (this.#bcts) return;
    this.#asleep = false;
    this.#listensFrom = this.#bctsFellAt + WAKING_US;
    sim.run(Math.max(0, this.#listensFrom - sim.now));
    this.#answer(0);
  }

  #answer(number) {
    this.#program.stdin.write(`${number}\n`);
  }
}
