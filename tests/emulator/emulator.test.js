// The emulator on programs of a few instructions, which need no SDK.
import assert from "node:assert/strict";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { execFileSync } from "node:child_process";
import { emulateChip } from "../support/emulated-chip.js";
import { runEmulator } from "../support/emulator-process.js";
import { refusal, scratchDirectory } from "../support/images.js";
import { add, callSoftDevice, forever, load, move, program, set, store, waitUntilSet, WFI } from "./thumb.js";

const UART = 0x40002000;
const [STARTRX, STARTTX, RXDRDY, TXDRDY] = [0, 8, 0x108, 0x11c].map((offset) => UART + offset);
const [ENABLE, PSEL_TXD, PSEL_RXD, RXD, TXD, BAUDRATE] = [0x500, 0x50c, 0x514, 0x518, 0x51c, 0x524].map(
  (offset) => UART + offset,
);
const SD_FLASH_WRITE = 0x29;
const [RAM, FREE_FLASH] = [0x20010000, 0x80000];
const SLEEP = forever(WFI);

/** Answers each byte with the one after it, at 115200 baud. */
const NEXT_BYTE = program(
  set(PSEL_TXD, 6),
  set(PSEL_RXD, 8),
  set(BAUDRATE, 0x01d7e000),
  set(ENABLE, 4),
  set(STARTRX, 1),
  set(STARTTX, 1),
  forever(
    waitUntilSet(RXDRDY),
    set(RXDRDY, 0),
    load(2, RXD),
    add(2, 1),
    store(2, TXD),
    waitUntilSet(TXDRDY),
    set(TXDRDY, 0),
  ),
);

const WRITE_FLASH = program(
  set(RAM, 0x12345678),
  move(0, FREE_FLASH),
  move(1, RAM),
  move(2, 1),
  callSoftDevice(SD_FLASH_WRITE),
  SLEEP,
);

function withEnvironment(changes, work) {
  const before = { ...process.env };
  Object.assign(process.env, changes);
  try {
    work();
  } finally {
    for (const name of Object.keys(changes)) delete process.env[name];
    Object.assign(process.env, before);
  }
}

describe("the emulator", () => {
  const scratch = scratchDirectory();
  const saved = (name, contents) => (writeFileSync(scratch(name), contents), scratch(name));

  before(function () {
    try {
      runEmulator([saved("sleep.hex", program(SLEEP))]);
    } catch (error) {
      if (process.env.CI) throw error;
      console.warn(`Skipping the emulator's tests. ${error.message}`);
      this.skip();
    }
  });

  /** Gives `body` a chip that has run the program for a millisecond. */
  function run(name, hex, body) {
    const chip = emulateChip({ emulatorArgs: [saved(name, hex)] }, { warm: false });
    try {
      chip.power(true);
      chip.run(1000);
      body(chip);
    } finally {
      chip.close();
    }
  }

  it("runs a program that answers on the UART, at the wire's pace", () => {
    run("next-byte.hex", NEXT_BYTE, (chip) => {
      chip.host.send("HAL");
      chip.run(200);
      assert.equal(chip.host.receiveText(), "I");
      chip.run(200);
      assert.equal(chip.host.receiveText(), "BM");
      chip.host.send("x", { baud: 9600 });
      chip.run(2000);
      assert.deepEqual([chip.host.receiveText(), chip.stats().rxFramingErrors], ["", 1]);
    });
  });

  it("counts each instruction, and none while the CPU sleeps", () => {
    run("count.hex", program(...Array(10).fill(add(2, 1)), SLEEP), (chip) => {
      assert.equal(chip.stats().instructions, 11);
      chip.run(1_000_000);
      assert.equal(chip.stats().instructions, 11);
    });
  });

  it("answers a call to the SoftDevice, keeps flash without power, and gives the next test a fresh chip", () => {
    for (const turn of ["first", "second"]) {
      run("flash.hex", WRITE_FLASH, (chip) => {
        chip.power(false);
        assert.deepEqual([chip.peek(FREE_FLASH), chip.stats().flashOps, chip.now], [0x12345678, 1, 1000], turn);
      });
    }
  });

  it("reports the use of hardware that it does not model", () => {
    run("radio.hex", program(set(0x40001000, 1), SLEEP), (chip) => {
      assert.match(chip.takeEvents().find(({ e }) => e === "fault").message, /RADIO/);
    });
  });

  it("refuses a file that is no image, and cannot find pins in another firmware", () => {
    assert.throws(() => runEmulator([saved("notes.hex", "hello")]), refusal(/notes.hex:1: not an Intel HEX record/));
    assert.throws(() => runEmulator([scratch("sleep.hex"), "--find-pins"]), refusal(/name the pins with --pins/));
  });

  it("says what to install when Python, a compiler or Unicorn is missing", () => {
    const python = execFileSync("python3", ["-c", "import sys; print(sys.executable)"], { encoding: "utf8" }).trim();
    const start = () => runEmulator([scratch("sleep.hex")]);
    mkdirSync(scratch("bin"));
    withEnvironment({ PATH: scratch("bin"), TMPDIR: scratch("bin") }, () => {
      assert.throws(start, refusal(/needs Python.*apt install python3/));
      symlinkSync(python, scratch("bin/python3"));
      assert.throws(start, refusal(/needs a C compiler.*apt install gcc/));
      writeFileSync(scratch("bin/cc"), "#!/bin/sh\necho 'no unicorn/unicorn.h' >&2; exit 1\n", { mode: 0o755 });
      assert.throws(start, refusal(/needs Unicorn.*apt install libunicorn-dev/));
    });
  });
});
