import assert from "node:assert/strict";
import { join } from "node:path";
import { Writable } from "node:stream";
import { transformSync } from "esbuild";
import { firmwareBundle } from "../../../../hosts/desktop/engines/bundle.js";
import { updateCommand } from "../../../../tools/client/update/command.js";
import { until } from "../../support/live-module.js";

export const address = "02:B1:10:0C:00:01";
/** A firmware that is quick to send, and is rolled back. */
export const CRASHES = "var firmware = { startFirmware() { throw new Error('no'); } };";

/** This firmware, telling a board's name as a chip's does. */
export function onBoard(name) {
  return `${firmwareBundle()}
    const start = firmware.startFirmware;
    firmware = { startFirmware: (board) => start(Object.create(board, { name: { value: "${name}" } })) };`;
}

/** This firmware, with the label that a chip's image for that board has. */
export function labelledFor(board) {
  return `${transformSync(firmwareBundle(), { minify: true }).code}\n// HF-BL100 board: ${board};`;
}

/** Options for `runCommand`, by which the system's Bluetooth is the controller at `port`. */
export function throughSystem(port, env = {}) {
  return {
    nodeFlags: ["--require", join(import.meta.dirname, "../../bluetooth/system-over-tcp.cjs")],
    env: { SYSTEM_BLUETOOTH_PORT: port, ...env },
  };
}

/** Runs the command in this process, on a `LiveModule`. The promise's `said` is its output so far. */
export function updateOf(live, path, flags = {}) {
  let said = "";
  const output = new Writable({ write: (text, _, done) => done(void (said += text)) });
  const running = updateCommand(path, { hci: `127.0.0.1:${live.port}`, address, timeout: "60", ...flags }, output);
  return Object.defineProperty(running, "said", { get: () => said });
}

/** Calls `interrupt` in the middle of the third page. */
export function duringTransfer(live, interrupt) {
  let packets = 0;
  live.world.observers.add(({ e, bytes }) => {
    if (e === "pdu" && bytes.length > 200 && ++packets === 40) setImmediate(() => live.session.pacer.act(interrupt));
  });
}

export async function assertRuns(live, version) {
  await until(() => live.world.module.snapshot()?.state === 1 && !live.world.module.snapshot().otaMode);
  live.send("AT:VER?\r\n");
  await live.expect(`AT:VER-100-CU-V${version}\r\n`);
}

export function assertFails({ status, stderr }, message) {
  assert.match(stderr, message);
  assert.doesNotMatch(stderr, /\n +at /);
  assert.equal(status, 1);
}
