import { spawnSync } from "node:child_process";
import { closeSync, fchmodSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { DeviceWatch, readWaiting } from "./device-watch.js";
import { loadLibc } from "./libc.js";
import type { LineSettings, Port } from "./port.js";
import { linkPath } from "./symlink.js";
import { Termios } from "./termios.js";

const POLL_MS = { busy: 2, quiet: 10 };
const BUSY_MS = 2000;
/** Linux hands a longer write over in pieces of this size. */
const WRITE_PIECE_BYTES = 2048;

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
 * A pseudo-terminal that acts as a serial port. It is polled, since a stream would block the process when nobody reads.
 * We keep the client's end open too: once a client has made it exclusive, only root could open it to undo that.
 */
export class PtyPort implements Port {
  readonly name: string;
  midWrite = false;
  departures = 0;
  /** Without them the port only carries bytes: it has no settings, and seems always to have a client. */
  readonly #linux: { watch: DeviceWatch; termios: Termios } | undefined;
  readonly #buffer = Buffer.alloc(65536);
  #inputAt = -Infinity;
  #writes = 0;
  #wantsExclusive = false;
  /** The parity of a client that has gone still holds for the last bytes that it wrote. */
  #parityIsOld = false;
  #unlink: (() => void) | undefined;
  #closed = false;

  /** `news` is called when a client has come, written or gone, where the system tells. */
  constructor(
    private readonly terminal: Terminal,
    path: string | undefined,
    news: () => void = () => undefined,
  ) {
    this.name = path ?? terminal.pty;
    // Through descriptor 3, since Node makes a child's standard input blocking, for us too.
    spawnSync("/bin/sh", ["-c", "exec stty raw -echo 115200 <&3"], {
      stdio: ["ignore", "ignore", "ignore", terminal.slave],
    });
    const libc = loadLibc();
    const watch = libc && DeviceWatch.open(libc, terminal.pty);
    this.#linux = watch && { watch, termios: new Termios(libc, terminal.slave) };
    watch?.listen(() => (this.#tidyUp(), news()));
    try {
      // As open as the TCP ports and the panel are, so that a simulator under sudo serves its user.
      fchmodSync(terminal.slave, 0o666);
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

  get hasClient(): boolean {
    return this.#linux?.watch.clients !== 0;
  }

  get settings(): LineSettings | undefined {
    return this.#linux?.termios.settings;
  }

  get warning(): string | undefined {
    if (!this.#linux) return undefined;
    if (this.#wantsExclusive && this.#linux.watch.clients > 1) {
      return "a second program has opened a port that is in exclusive use, which a real adapter would refuse";
    }
    return this.hasClient && this.#linux.termios.checksParity
      ? "the host checks parity, and this port cannot tell whether it sends any: the module takes only 8N1"
      : undefined;
  }

  read(most: number): Uint8Array | undefined {
    const space = this.#buffer.subarray(0, Math.max(most, 0));
    let length = 0;
    for (let count = 1; count && length < space.length; length += count) {
      count = readWaiting(this.terminal.master, space.subarray(length));
    }
    if (length) this.#inputAt = performance.now();
    this.#follow(length);
    return length ? Buffer.from(space.subarray(0, length)) : undefined;
  }

  write(bytes: Uint8Array): number {
    try {
      return this.hasClient ? writeSync(this.terminal.master, bytes) : 0;
    } catch {
      return 0;
    }
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#unlink?.();
    this.#linux?.watch.close();
    for (const descriptor of [this.terminal.master, this.terminal.slave]) closeSync(descriptor);
  }

  /** Catches up with what clients have done, now that `length` of their bytes have been read. */
  #follow(length: number): void {
    if (!this.#linux) return;
    const { watch, termios } = this.#linux;
    watch.update();
    this.#tidyUp();
    // A pseudo-terminal keeps TIOCEXCL after its client has gone. We undo it now, or a quick reopening would fail.
    if (termios.endExclusiveUse()) this.#wantsExclusive = watch.clients > 0;
    if (watch.writes !== this.#writes) this.midWrite = false;
    else if (length) this.midWrite = length >= WRITE_PIECE_BYTES;
    this.#writes = watch.writes;
    if (this.#parityIsOld && !length) {
      this.#parityIsOld = false;
      if (!watch.clients) termios.forgetParity();
    }
  }

  /** Leaves nothing of a client that has gone to the next one. */
  #tidyUp(): void {
    if (!this.#linux || this.#linux.watch.departures === this.departures) return;
    const { watch, termios } = this.#linux;
    this.departures = watch.departures;
    this.#parityIsOld = true;
    termios.discardUnread();
    this.#wantsExclusive = false;
    termios.resumeOutput();
  }
}
