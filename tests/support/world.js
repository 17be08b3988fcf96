import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { World } from "../../hosts/desktop/world.js";

export const ROOT = resolve(import.meta.dirname, "../..");
export const CLI = ["--import", import.meta.resolve("tsx"), join(ROOT, "tools/cli/main.ts")];

export const hex = (bytes) => Buffer.from(bytes).toString("hex");
export const unhex = (text) => Uint8Array.from(Buffer.from(text.replaceAll(" ", ""), "hex"));

/** Inside a `describe`: returns a function that registers work for the end of the current test. */
export function useCleanUp() {
  const pending = [];
  afterEach(async () => {
    while (pending.length) await pending.pop()();
  });
  return (cleanUp) => pending.push(cleanUp);
}

export function temporaryDirectory(later) {
  const path = mkdtempSync(join(tmpdir(), "hf-bl100-"));
  later(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

/** Inside a `describe`: gives each test a directory of its own, and returns a function for a file's path in it. */
export function useFiles(later) {
  let directory;
  beforeEach(() => (directory = temporaryDirectory(later)));
  return (name) => join(directory, name);
}

export function runCli(args, input = "") {
  return spawnSync(process.execPath, [...CLI, ...args], { input, encoding: "utf8", timeout: 60_000 });
}

/** Collects what a stream gives, one character for each byte. */
export class Transcript {
  #text = "";
  #ended = false;
  #news = () => {};

  constructor(...streams) {
    for (const stream of streams) {
      stream.on("data", (chunk) => ((this.#text += chunk.toString("latin1")), this.#news()));
      stream.on("error", () => {});
    }
    streams[0].on("close", () => ((this.#ended = true), this.#news()));
  }

  /** Waits for a match, and forgets all up to its end. */
  async until(pattern) {
    let match;
    await this.#wait(() => (match = pattern.exec(this.#text)), pattern);
    this.#text = this.#text.slice(match.index + match[0].length);
    return match;
  }

  async take(length) {
    await this.#wait(() => this.#text.length >= length, `${length} bytes`);
    const taken = this.#text.slice(0, length);
    this.#text = this.#text.slice(length);
    return Buffer.from(taken, "latin1");
  }

  async #wait(satisfied, what) {
    const giveUp = setTimeout(() => ((this.#ended = true), this.#news()), 60_000);
    try {
      while (!satisfied()) {
        if (this.#ended) throw new Error(`waited in vain for ${what} after ${JSON.stringify(this.#text.slice(-600))}`);
        await new Promise((resolve) => (this.#news = resolve));
      }
    } finally {
      clearTimeout(giveUp);
    }
  }
}

/** `hf-bl100 sim` in real time, in a process of its own that is killed when the test ends. */
export function startSim(later, args, cli = CLI) {
  const child = spawn(process.execPath, [...cli, "sim", ...args]);
  const exit = once(child, "exit");
  const stop = async (signal) => (child.kill(signal), (await exit)[0]);
  later(() => stop("SIGKILL"));
  const output = new Transcript(child.stdout, child.stderr);
  return { child, exit, stop, output, type: (line) => child.stdin.write(`${line}\n`) };
}

/** Virtual hardware with the test in the firmware's place. `start` gets the board at each boot. */
export function bareWorld(start = () => {}) {
  const rig = { events: [] };
  const engine = {
    start(_, board) {
      start((rig.board = board));
      return {};
    },
    stop() {},
    close() {},
  };
  const world = new World({ engine, firmware: "" });
  world.observers.add((event) => rig.events.push(event));
  Object.assign(rig, {
    world,
    run: (us) => world.runTo(world.clock.now + us),
    take(name) {
      const taken = rig.events.filter(({ e }) => e === name);
      rig.events = rig.events.filter(({ e }) => e !== name);
      return taken;
    },
    faults: () => rig.take("fault").map(({ message }) => message),
  });
  world.module.power(true);
  rig.run(100_000);
  return rig;
}
