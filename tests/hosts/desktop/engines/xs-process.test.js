import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { mock } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { findMcsim } from "../../../../hosts/desktop/engines/mcsim.js";
import { xsnapWorker } from "../../../../hosts/desktop/engines/xsnap-worker.js";
import { engines } from "../../../support/engines.js";

/** Evaluates each line of its input with `sim` in scope, and prints the result. */
const PUPPET = `
  import { createInterface } from "node:readline";
  import { Simulator } from ${JSON.stringify(new URL("../../../../hosts/desktop/index.ts", import.meta.url))};
  const sim = new Simulator({ engine: "xs" });
  for await (const line of createInterface(process.stdin)) console.log(JSON.stringify(eval(line) ?? null));`;

function liveProcesses() {
  const lines = execFileSync("ps", ["-A", "-o", "pid=,ppid=,stat=,args="], { encoding: "utf8" }).trim().split("\n");
  return lines
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , state]) => !state.startsWith("Z"))
    .map(([pid, parent, , ...args]) => ({ pid: Number(pid), parent: Number(parent), command: args.join(" ") }));
}

async function ended(pids) {
  for (let tries = 0; liveProcesses().some(({ pid }) => pids.includes(pid)); tries++) {
    assert.ok(tries < 500, "a process was left behind");
    await delay(20);
  }
}

describe("the engines' processes", () => {
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), "engine-test-"))));
  afterEach(() => rmSync(folder, { recursive: true }));

  (engines.includes("xs") ? describe : describe.skip)("xsnap's worker", () => {
    let node, ask, shell, worker;

    beforeEach(async () => {
      node = spawn(process.execPath, ["--import", "tsx", "--input-type=module", "-e", PUPPET], {
        env: { ...process.env, TMPDIR: folder },
        stdio: ["pipe", "pipe", "inherit"],
      });
      const answers = createInterface(node.stdout)[Symbol.asyncIterator]();
      ask = async (code) => (node.stdin.write(`${code}\n`), JSON.parse((await answers.next()).value));
      await ask("sim.start()");
      const childOf = (pid) => liveProcesses().find((it) => it.parent === pid && /xsnap-worker/.test(it.command)).pid;
      shell = childOf(node.pid);
      worker = childOf(shell);
    });
    afterEach(async () => {
      if (node.kill("SIGKILL")) await once(node, "exit");
    });

    it("has pipes without a name", () => {
      assert.deepEqual(
        readdirSync(folder).filter((name) => name.startsWith("hf-bl100")),
        [],
      );
    });

    it("ends with close", async () => {
      await ask("sim.close()");
      await ended([shell, worker]);
    });

    for (const signal of ["SIGINT", "SIGKILL"]) {
      it(`ends when Node gets ${signal}`, async () => {
        node.kill(signal);
        await ended([shell, worker]);
      });
    }

    for (const [how, victim, message] of [
      ["alone", () => worker, /the XS worker ended unexpectedly, with status 137/],
      ["with its shell", () => -shell, /the XS worker ended unexpectedly$/],
    ]) {
      it(`is reported and replaced when it is killed ${how}`, async () => {
        process.kill(victim(), "SIGKILL");
        await ended([shell, worker]);
        assert.match(await ask(`sim.host.send("x"), sim.waitFor("fault").message`), message);
        assert.equal(await ask(`sim.run(500000), sim.host.receive(), sim.host.command("AT:CNN?")`), "AT:CNN-1");
      });
    }
  });

  it("says so when xsnap's worker cannot be compiled", () => {
    writeFileSync(join(folder, "package.json"), "{}");
    for (const platform of ["lin", "mac"])
      mkdirSync(join(folder, "xsnap-native/xsnap/makefiles", platform), { recursive: true });
    const stderr = mock.method(process.stderr, "write", () => true);
    try {
      assert.throws(() => xsnapWorker(folder), { name: "UserError", message: /needs make and a C compiler/ });
    } finally {
      stderr.mock.restore();
    }
    assert.match(stderr.mock.calls[0].arguments[0], /^Compiling/);
  });

  it("names each thing that the SDK's simulator lacks", function () {
    if (process.platform !== "linux") this.skip();
    const env = {};
    const lacks = (message) => assert.throws(() => findMcsim(env), { name: "UserError", message });
    lacks(/set MODDABLE/);
    env.MODDABLE = folder;
    lacks(/build the SDK's tools/);
    mkdirSync(join(folder, "build/bin/lin/release"), { recursive: true });
    writeFileSync(join(folder, "build/bin/lin/release/mcsim"), "");
    lacks(/mcconfig -d -m -p lin -t build/);
    writeFileSync((env.HF_BL100_MC_SO = join(folder, "mc.so")), "");
    lacks(/xvfb-run/);
    env.DISPLAY = ":0";
    assert.equal(findMcsim(env).library, env.HF_BL100_MC_SO);
  });
});
