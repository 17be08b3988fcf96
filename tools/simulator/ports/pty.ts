import { spawnSync } from "node:child_process";
import { closeSync, readSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { linkPath } from "./symlink.js";
import type { Port } from "./port.js";

const POLL_MS = { busy: 2, quiet: 10 };
const BUSY_MS = 2000;
/** Asking for the client's rate costs a process, so an answer is believed for a while: longer if it is welcome. */
const TRUST_MS = { right: 200, wrong: 40 };

interface Terminal {
  /** Both descriptors are non-blocking. */
  readonly master: number;
  readonly slave: number;
  readonly pty: string;
}

/** Undefined on a system that has none. */
export function openTerminal(): Terminal | undefined {
  if (process.platform === "win32") return undefined;
  try {
    // The library's own `open` reads from the client's end too, and so steals bytes.
    const { requireBinary } = createRequire(import.meta.url)("@lydell/node-pty/requireBinary.js") as {
      requireBinary(file: string): { open(columns: number, rows: number): Terminal };
    };
    return requireBinary("pty.node").open(80, 24);
  } catch {
    return undefined;
  }
}

/**
 * A pseudo-terminal that acts as a serial port. It is polled: a stream would end with the first client, and block the
 * process when nobody reads.
 */
export class PtyPort implements Port {
  readonly name: string;
  hasClient = false;
  readonly #descriptors: number[];
  readonly #buffer = Buffer.alloc(4096);
  /** Read, but not yet asked for. */
  #unread: Uint8Array = new Uint8Array();
  #inputAt = -Infinity;
  #unlink: (() => void) | undefined;
  #baud: { value: number; at: number } | undefined;

  constructor(
    private readonly terminal: Terminal,
    path: string | undefined,
  ) {
    this.name = path ?? terminal.pty;
    this.#descriptors = [terminal.master, terminal.slave];
    this.#stty("raw -echo 115200");
    // Linux keeps the settings with the client's end closed, and then tells whether anyone has it open.
    if (process.platform === "linux") closeSync(this.#descriptors.splice(1)[0]);
    try {
      if (path !== undefined) this.#unlink = linkPath(path, terminal.pty);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  hint(baud: number): string {
    const name = /^[\w./-]+$/.test(this.name) ? this.name : `'${this.name.replaceAll("'", "'\\''")}'`;
    return `picocom -b ${baud} --echo ${name}`;
  }

  get pollMs(): number {
    return performance.now() - this.#inputAt < BUSY_MS ? POLL_MS.busy : POLL_MS.quiet;
  }

  read(most: number): Uint8Array | undefined {
    // Only a read tells whether a client has come or gone, so one is made even if nothing is wanted.
    if (this.#unread.length < Math.max(most, 1)) this.#fill();
    const bytes = this.#unread.subarray(0, Math.max(most, 0));
    this.#unread = this.#unread.subarray(bytes.length);
    return bytes.length ? bytes : undefined;
  }

  write(bytes: Uint8Array): number {
    try {
      return this.hasClient ? writeSync(this.terminal.master, bytes) : 0;
    } catch {
      return 0;
    }
  }

  clientBaud(expected: number): number {
    const now = performance.now();
    const right = !this.#baud?.value || this.#baud.value === expected;
    if (!this.#baud || now - this.#baud.at > (right ? TRUST_MS.right : TRUST_MS.wrong)) {
      this.#baud = { value: Number(this.#stty("speed")), at: now };
    }
    return this.#baud.value || expected;
  }

  close(): void {
    this.#unlink?.();
    for (const descriptor of this.#descriptors.splice(0)) closeSync(descriptor);
  }

  #fill(): void {
    try {
      const length = readSync(this.terminal.master, this.#buffer);
      this.#unread = Buffer.concat([this.#unread, this.#buffer.subarray(0, length)]);
      this.#inputAt = performance.now();
      this.hasClient = true;
    } catch (error) {
      this.hasClient = (error as NodeJS.ErrnoException).code !== "EIO";
      if (!this.hasClient) this.#baud = undefined;
    }
  }

  /** Through descriptor 3, since Node makes a child's standard input blocking, for us too. */
  #stty(settings: string): string | null {
    const descriptor = this.#descriptors.at(-1);
    const stdio = ["ignore", "pipe", "ignore", descriptor] as const;
    return spawnSync("/bin/sh", ["-c", `exec stty ${settings} <&3`], { stdio: [...stdio], encoding: "utf8" }).stdout;
  }
}
