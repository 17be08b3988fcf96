// A child process that Node talks to synchronously: netstrings on its descriptors 3 and 4, as xsnap's worker has them.

import { spawn, spawnSync, type ChildProcess } from "node:child_process";
import { closeSync, constants, mkdtempSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Port } from "../../xs/call-pipe.js";
import { UserError } from "../base/errors.js";

export interface ProcessOptions {
  readonly command: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
  /** A script for xsnap's worker to evaluate first. */
  readonly script?: string;
  /** The error for a child that has gone, with its exit status as a shell gives it, if that is known. */
  explainExit(status: number | undefined): Error;
}

/** The first byte of a netstring tells what it holds. */
const Tag = { script: "e", toChild: "/", fromChild: "?", exit: "x" } as const;
/** Node learns an exit status only from its event loop, so a shell puts it on the pipe. */
const REPORT_EXIT = `"$@"; printf '4:${Tag.exit}%03d,' $? >&4`;
const GREETING_TIMEOUT_MS = 30_000;

/** The child ends when its pipe closes, so it never outlives Node. */
export class PipedProcess implements Port {
  readonly #options: ProcessOptions;
  readonly #child: ChildProcess;
  readonly #toChild: number;
  readonly #fromChild: number;
  #buffer = Buffer.allocUnsafe(65536);
  #buffered = 0;
  #ended: Error | undefined;

  /** Returns when the child has sent its first message, which only says that it is ready. */
  constructor(options: ProcessOptions) {
    this.#options = options;
    const { down, up } = openPipes();
    this.#toChild = down.writer;
    this.#fromChild = up.reader;
    // Detached, or Ctrl-C would end the child before Node has finished with it.
    this.#child = spawn("/bin/sh", ["-c", REPORT_EXIT, "sh", ...options.command], {
      env: options.env,
      detached: true,
      stdio: ["ignore", "ignore", "ignore", down.reader, up.writer],
    });
    this.#child.on("error", () => {}).unref(); // A failure to start shows as the end of the pipe.
    for (const fd of [down.reader, down.pollingReader, up.writer]) closeSync(fd);

    try {
      if (options.script !== undefined) this.#write(Tag.script, this.encode(options.script));
      this.#awaitOutput(up.pollingReader);
      this.receive();
    } finally {
      closeSync(up.pollingReader);
    }
  }

  get alive(): boolean {
    return !this.#ended;
  }

  encode(text: string): Uint8Array {
    return Buffer.from(text);
  }

  decode(bytes: Uint8Array): string {
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
  }

  send(message: Uint8Array): void {
    if (this.#ended) throw this.#ended;
    this.#write(Tag.toChild, message);
  }

  receive(): Uint8Array {
    if (this.#ended) throw this.#ended;
    const netstring = this.#readNetstring();
    const tag = String.fromCharCode(netstring[0]);
    const content = netstring.subarray(1);
    if (tag === Tag.fromChild) return content;
    if (tag === Tag.exit) throw this.#end(this.#options.explainExit(Number(this.decode(content))));
    throw this.#end(new Error(`The XS engine failed: ${this.decode(content)}`));
  }

  close(): void {
    this.#end(new Error("The XS engine has been closed"));
  }

  #end(reason: Error): Error {
    if (this.#ended) return this.#ended;
    closeSync(this.#toChild);
    closeSync(this.#fromChild);
    const { pid, exitCode, signalCode } = this.#child;
    try {
      if (pid !== undefined && exitCode === null && signalCode === null) process.kill(-pid, "SIGKILL");
    } catch {
      // It has just ended by itself.
    }
    return (this.#ended = reason);
  }

  #write(tag: string, content: Uint8Array): void {
    const netstring = Buffer.concat([Buffer.from(`${content.length + 1}:${tag}`), content, Buffer.from(",")]);
    try {
      for (let at = 0; at < netstring.length;) at += writeSync(this.#toChild, netstring, at);
    } catch (error) {
      // The next read tells why the child has gone.
      if ((error as NodeJS.ErrnoException).code !== "EPIPE") throw this.#end(error as Error);
    }
  }

  #readNetstring(): Uint8Array {
    let colon: number;
    while ((colon = this.#buffer.subarray(0, this.#buffered).indexOf(":")) < 0) this.#readMore(this.#fromChild);
    const end = colon + Number(this.#buffer.toString("latin1", 0, colon)) + 2;
    while (this.#buffered < end) this.#readMore(this.#fromChild);

    const content = new Uint8Array(this.#buffer.subarray(colon + 1, end - 1));
    this.#buffer.copyWithin(0, end, this.#buffered);
    this.#buffered -= end;
    return content;
  }

  #readMore(fd: number): void {
    if (this.#buffered === this.#buffer.length) this.#buffer = Buffer.concat([this.#buffer], 2 * this.#buffered);
    const count = readSync(fd, this.#buffer, this.#buffered, this.#buffer.length - this.#buffered, null);
    if (count === 0) throw this.#end(this.#options.explainExit(undefined));
    this.#buffered += count;
  }

  /** Only this first wait has a limit: later on, a debugger may hold the child for as long as it likes. */
  #awaitOutput(pollingReader: number): void {
    const sleeper = new Int32Array(new SharedArrayBuffer(4));
    for (const deadline = Date.now() + GREETING_TIMEOUT_MS; Date.now() < deadline; Atomics.wait(sleeper, 0, 0, 1)) {
      try {
        return this.#readMore(pollingReader);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      }
    }
    throw this.#end(
      new UserError(`${this.#options.command.join(" ")} did not answer in ${GREETING_TIMEOUT_MS / 1000} s`),
    );
  }
}

interface Pipe {
  readonly reader: number;
  readonly pollingReader: number;
  readonly writer: number;
}

/** Node's own pipes never block, so these are FIFOs. Their names are gone before this returns. */
function openPipes(): { down: Pipe; up: Pipe } {
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), "hf-bl100-pipe-"));
    const paths = [join(folder, "down"), join(folder, "up")];
    const made = spawnSync("mkfifo", paths, { encoding: "utf8" });
    if (made.status !== 0) throw made.error ?? new Error(made.stderr.trim());
    const [down, up] = paths.map((path) => ({
      // In this order no open waits for the other end.
      pollingReader: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK),
      writer: openSync(path, constants.O_WRONLY),
      reader: openSync(path, constants.O_RDONLY),
    }));
    return { down, up };
  } catch (error) {
    throw new UserError(`Cannot make the XS engine's pipes in ${tmpdir()}: ${(error as Error).message}`);
  } finally {
    if (folder) rmSync(folder, { recursive: true });
  }
}
