// What the simulator costs on this machine.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { text } from "node:stream/consumers";
import { connected, pattern, PROFILES } from "./throughput.js";

const ROOT = path.join(import.meta.dirname, "../../..");
const BYTES_A_SECOND = 4000;
const STARTS = 9;

const cpuMs = ({ user, system }) => (user + system) / 1000;
const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

/** Keeps the factory's link at 20 ms full for that many virtual seconds. */
export function measureTraffic(engine, seconds) {
  const sim = connected(engine, PROFILES.factory, 20_000);
  const second = pattern(BYTES_A_SECOND);
  const [wall, cpu] = [performance.now(), process.cpuUsage()];
  let received = 0;
  for (let count = 0; count < seconds; count++) {
    sim.host.send(second);
    sim.run(1_000_000);
    received += sim.phone.receive().length;
  }
  const times = { wallMs: performance.now() - wall, cpuMs: cpuMs(process.cpuUsage(cpu)) };
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  sim.run(1_000_000);
  assert.equal(received + sim.phone.receive().length, seconds * BYTES_A_SECOND);
  sim.close();
  return { ...times, liveBytes: heapUsed + arrayBuffers };
}

/** Builds the command as it is published, and times its starts. */
export async function measureStarts() {
  const directory = mkdtempSync(path.join(tmpdir(), "hf-bl100-bench-"));
  try {
    copyFileSync(path.join(ROOT, "package.json"), path.join(directory, "package.json"));
    symlinkSync(path.join(ROOT, "node_modules"), path.join(directory, "node_modules"), "junction");
    execFileSync(process.execPath, ["--import", "tsx", "scripts/build.js", "--out", directory, "--no-types"], {
      cwd: ROOT,
    });
    const cli = path.join(directory, "dist/cli.js");
    const hex = Buffer.from("AT:CNN-1").toString("hex");
    return {
      "node alone": await timeStart(["--print", "'ready'"], "", "ready"),
      "sim --stdio, to AT:CNN-1": await timeStart(
        [cli, "sim", "--stdio"],
        '{"op":"power","on":true}\n{"op":"run","us":500000}\n',
        hex,
      ),
      "sim, to its port's name": await timeStart([cli, "sim", "--panel", "0"], "", "UART"),
    };
  } finally {
    rmSync(directory, { recursive: true });
  }
}

/** The median time until the program prints `sign`, and the median CPU time of its whole run. */
async function timeStart(args, input, sign) {
  const runs = [];
  for (let count = 0; count < STARTS; count++) {
    const start = performance.now();
    const flags = ["--require", path.join(import.meta.dirname, "report-cpu.cjs")];
    const child = spawn(process.execPath, [...flags, ...args], { stdio: ["pipe", "pipe", "inherit", "pipe"] });
    const [usage, closed] = [text(child.stdio[3]), once(child, "close")];
    let [output, wallMs] = ["", undefined];
    if (input) child.stdin.end(input);
    for await (const chunk of child.stdout) {
      if (wallMs !== undefined || !(output += chunk).includes(sign)) continue;
      wallMs = performance.now() - start;
      // Only the simulator in real time runs on by itself.
      if (args.includes("--panel")) child.kill("SIGINT");
    }
    await closed;
    assert.ok(wallMs, `${args.join(" ")} never printed ${sign}`);
    runs.push({ wallMs, cpuMs: cpuMs(JSON.parse(await usage)) });
  }
  return { wallMs: median(runs.map((run) => run.wallMs)), cpuMs: median(runs.map((run) => run.cpuMs)) };
}
