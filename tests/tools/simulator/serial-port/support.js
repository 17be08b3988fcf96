import { spawn, spawnSync } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { openHost } from "../../../../tools/simulator/serial-port/attachment.js";
import { Cable } from "../../../../tools/simulator/serial-port/cable.js";
import { steppedSession } from "../session-support.js";

const PYTHON = ["/usr/bin/python3", "python3"].find(
  (python) => spawnSync(python, ["-c", "import serial, termios"]).status === 0,
);
export const VERSION = /^AT:VER-100-CU-V\d+\.\d+\r\n$/;

/** A `before` hook for tests that have pyserial as their client. */
export function needPyserial() {
  if (PYTHON) return;
  if (process.env.CI) throw new Error("these tests need Python with pyserial");
  this.skip();
}

/** Each returns a function that evaluates an expression in a process of its own, which is not root. */
export const startPython = (later) => startClient(later, PYTHON, "client.py");
export const startSerialport = (later) => startClient(later, process.execPath, "client.js");

function startClient(later, interpreter, script) {
  const child = spawn(interpreter, [join(import.meta.dirname, script)], { stdio: ["pipe", "pipe", "ignore"] });
  later(() => child.kill("SIGKILL"));
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  return async (expression) => {
    child.stdin.write(`${expression}\n`);
    const { value, error } = JSON.parse((await answers.next()).value);
    if (error) throw new Error(`${expression}: ${error}`);
    return value;
  };
}

/** A real port on a `steppedSession`. */
export async function wiredModule(later, where) {
  const rig = { ...steppedSession(later), notifications: [], pumps: true };
  const { session, world, app, run } = rig;
  const host = await openHost(where, () => rig.pumps && cable.pump());
  const cable = new Cable(session, host);
  session.pacer.add(() => cable.pump());
  later(() => (cable.close(), host.close()));
  world.observers.add((event) => event.e === "notify" && rig.notifications.push(Buffer.from(event.bytes).toString()));

  return Object.assign(rig, {
    host,
    connectPhone: () => (app.connect(), run(1500)),
    /** Waits, with time standing still, for something that crosses a socket. */
    async until(condition) {
      while (!(await condition())) await sleep(2);
    },
  });
}
