// Compiles the C host, and runs it against the simulator. It needs a C compiler as `cc`.
//
//   node --test examples/c-host/host.test.js
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { after, afterEach, before, beforeEach, describe, it } from "node:test";
import { Simulator } from "hf-bl100";
import { SimulatedBoard } from "./simulated-board.js";

const MOMENT_US = 200_000;

describe("the C host", () => {
  let folder, sim, board;
  before(() => {
    folder = mkdtempSync(join(tmpdir(), "c-host-"));
    const flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-o", join(folder, "host")];
    execFileSync("cc", [...flags, "main.c", "bl100.c", "simulated_board.c"], { cwd: import.meta.dirname });
  });
  after(() => rmSync(folder, { recursive: true }));

  beforeEach(async () => {
    sim = new Simulator();
    board = new SimulatedBoard(sim, join(folder, "host"));
    sim.power(true);
    await board.run(MOMENT_US);
    await connect();
  });
  afterEach(() => {
    board.close();
    sim.close();
  });

  // Not phone.open, which would let time pass without the program.
  async function connect() {
    sim.phone.connect();
    await board.run(5 * MOMENT_US);
    sim.phone.subscribe("2b10");
    await board.run(MOMENT_US);
  }

  async function answerTo(message) {
    sim.phone.send(message);
    await board.run(MOMENT_US);
    return sim.phone.receiveText();
  }

  it("loses no byte in either direction, though both sides sleep between messages", async () => {
    assert.equal(await answerTo("hello\n"), ">HELLO\n");
    assert.equal(
      await answerTo("a line that takes two packets\nand one more\n"),
      ">A LINE THAT TAKES TWO PACKETS\n>AND ONE MORE\n",
    );
    assert.deepEqual([board.missed, sim.stats().rxLost], [0, 0]);
    assert.throws(() => sim.host.command("AT:VER?"), /WAKEUP is high/);
  });

  it("takes a phone's commands and replies for data, and sends them back as data", async () => {
    assert.equal(await answerTo("at:rst\r\nAT:OK\r\n"), ">AT:RST\r\n>AT:OK\r\n");
    assert.equal(await answerTo("ATAT:CNN"), "");
    assert.equal(await answerTo("!\n"), ">ATAT:CNN!\n");
  });

  it("finds a status line in the middle of the phone's data", async () => {
    sim.phone.write("2b11", "half a line, ends: A");
    await board.run(MOMENT_US);
    sim.phone.disconnect();
    await board.run(MOMENT_US);
    await connect();
    assert.equal(await answerTo("whole\n"), ">WHOLE\n");

    board.close();
    const log = await text(board.log);
    assert.deepEqual(log.match(/(?<=status: AT:CNN-)\d/g), ["0", "1", "2", "3", "1", "2"]);
    assert.match(log, /CDL-3 gets AT:OK\n.*Shouter gets AT:OK\nAT:VER\? gets AT:VER-100-CU-V[\d.]+\n/);
  });
});
