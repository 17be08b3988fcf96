// The emulator as a child process that Node talks to synchronously, as tests talk to the simulator.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { UserError } from "../../hosts/desktop/base/errors.js";

const EMULATE = path.join(import.meta.dirname, "../emulator/emulate");
const LINE_FEED = 10;

/** Runs the emulator with no requests, and returns what it prints. Throws what keeps it from starting. */
export function runEmulator(args) {
  const { error, status, stdout, stderr } = spawnSync("python3", [EMULATE, ...args], { input: "", encoding: "utf8" });
  if (error?.code === "ENOENT") {
    throw new UserError(
      "The emulator needs Python 3.10 or later, and there is no python3 on PATH. " +
        "On Debian or Ubuntu: apt install python3 gcc libc6-dev libunicorn-dev",
    );
  }
  if (status !== 0) throw new UserError(stderr?.trim() || `The emulator failed: ${error?.message ?? "it crashed"}`);
  return stdout.trim();
}

/** The child ends when its input closes, so it never outlives Node. */
export class EmulatorProcess {
  #requests;
  #answers;
  #buffer = Buffer.allocUnsafe(1 << 16);

  constructor(args) {
    // Node's own pipes never block, so these are FIFOs.
    const folder = mkdtempSync(path.join(tmpdir(), "hf-bl100-emulator-"));
    try {
      const fifos = ["requests", "answers"].map((name) => path.join(folder, name));
      execFileSync("mkfifo", fifos);
      const redirect = 'exec <"$1" >"$2"; shift 2; exec python3 "$@"';
      spawn("/bin/sh", ["-c", redirect, "sh", ...fifos, EMULATE, ...args], { stdio: ["ignore", "ignore", 2] }).unref();
      this.#requests = openSync(fifos[0], "w");
      this.#answers = openSync(fifos[1], "r");
    } finally {
      rmSync(folder, { recursive: true });
    }
  }

  /** Sends one request of the bench protocol, and returns its answer. A refusal is thrown. */
  ask(request) {
    const line = Buffer.from(`${JSON.stringify(request)}\n`);
    for (let at = 0; at < line.length;) at += writeSync(this.#requests, line, at);

    let length = 0;
    do {
      if (length === this.#buffer.length) this.#buffer = Buffer.concat([this.#buffer], 2 * length);
      const count = readSync(this.#answers, this.#buffer, length, this.#buffer.length - length, null);
      if (count === 0) throw new Error(`The emulator ended during "${request.op}"`);
      length += count;
    } while (this.#buffer[length - 1] !== LINE_FEED);

    const answer = JSON.parse(this.#buffer.toString("utf8", 0, length));
    if (!answer.ok) throw new UserError(answer.error);
    return answer;
  }

  close() {
    closeSync(this.#requests);
    closeSync(this.#answers);
  }
}
