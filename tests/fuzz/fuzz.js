// Fuzzes a parser in a process of its own, under a cap on time and memory.
import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";

/** Each is a file here that exports a `property`, with the number of cases that take about a second. */
export const TARGETS = {
  at: 150,
  "app-frames": 80,
  bootloader: 30,
  cyacd: 400,
  "settings-record": 150,
  "bond-record": 150,
  "bench-protocol": 50,
  hci: 100,
  "security-manager": 30,
};

const HEAP_MB = 256;
const MEMORY_MB = 768;
/** A case takes milliseconds. This leaves room for a busy machine, and still stops a hang. */
const CASE_MS = 30_000;

/** Returns undefined, or a report. */
export async function fuzz(target, seed, runs = TARGETS[target]) {
  const flags = [`--max-old-space-size=${HEAP_MB}`, "--import", "tsx"];
  const child = spawn(process.execPath, [...flags, path.join(import.meta.dirname, "child.js"), target, seed, runs], {
    cwd: import.meta.dirname,
    stdio: ["ignore", "inherit", "pipe", "pipe"],
  });
  let cases = 0;
  let overrun;
  const stop = (why) => {
    overrun ??= `case ${cases} took over ${why}`;
    child.kill("SIGKILL");
  };
  const patience = setTimeout(() => stop(`${CASE_MS / 1000} s`), CASE_MS);
  createInterface({ input: child.stdio[3] }).on("line", (bytes) => {
    if (Number(bytes) > MEMORY_MB * 2 ** 20) stop(`${MEMORY_MB} MB`);
    cases++;
    patience.refresh();
  });

  const [errors, [status]] = await Promise.all([text(child.stderr), once(child, "close")]);
  clearTimeout(patience);
  return status === 0 ? undefined : `${target}, seed ${seed}: ${overrun ?? errors}`;
}
