import assert from "node:assert/strict";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { Writable } from "node:stream";
import { updateCommand } from "../../../../tools/client/update/command.js";
import { Progress } from "../../../../tools/client/update/progress.js";
import { TimeLeft } from "../../../../tools/client/update/time-left.js";
import { FIRMWARE_VERSION } from "../../../../modules/version.js";
import { keyPair, refusal, scratchDirectory } from "../../../support/images.js";
import { LiveModule, until } from "../../support/live-module.js";
import { runCommand } from "../../support/cli.js";
import { saveUpdate } from "../../support/updates.js";
import { address, assertFails, assertRuns, CRASHES, duringTransfer, throughSystem, updateOf } from "./support.js";

describe("hf-bl100 update", () => {
  const inScratch = scratchDirectory();
  const file = (options) => saveUpdate(inScratch("update.cyacd"), options);

  describe("with a module in range", () => {
    let live;
    beforeEach(async () => (live = await LiveModule.start()));
    afterEach(() => live.close());

    it("finds it by name, gives the code, starts again after a power cut and confirms the version", async () => {
      await live.configure("AT:REN-Lamp", "AT:PID-BEEF", "AT:SAVE");
      const cwd = inScratch("empty");
      mkdirSync(cwd);
      const running = runCommand(
        ["update", file(), "--hci", `127.0.0.1:${live.port}`, "--name", "Lamp", "--code", "beef"],
        { cwd },
      );
      duringTransfer(live, () => [false, true].forEach((on) => live.world.module.power(on)));

      const { status, stdout, stderr } = await running;
      assert.equal(stderr, "");
      assert.match(stdout, /Found "Lamp" at 02:B1:10:0C:00:01\.\nIt runs version [\d.]+\. Entering OTA mode\.\n/);
      assert.match(
        stdout,
        /the link was lost\.\nStarting again from the first row\.\n(.*\n)*Sent {2}5\d%, .* s left\n/,
      );
      assert.match(stdout, /\nUpdated: the module runs version 77\.7\.\n$/);
      assert.deepEqual([status, readdirSync(cwd)], [0, []]);
      await assertRuns(live, "77.7");
    });

    it("goes through the system's Bluetooth, and resumes after a lost link", async () => {
      duringTransfer(live, () => live.world.air.stall(4_500_000));
      const { status, stdout, stderr } = await runCommand(
        ["update", file(), "--address", address],
        throughSystem(live.port),
      );
      assert.deepEqual([stderr, status], ["", 0]);
      assert.match(stdout, /Found "HF-BL100-CU" at 02:B1:10:0C:00:01\./);
      assert.match(
        stdout,
        /the link was lost\.\nResuming at \d+%\.\n(.*\n)*Updated: the module runs version 77\.7\.\n$/,
      );
    });

    for (const way of ["--hci", "the system's Bluetooth"]) {
      it(`says where Ctrl-C leaves the module, through ${way}`, async () => {
        const [flags, options] = way === "--hci" ? [[way, `127.0.0.1:${live.port}`]] : [[], throughSystem(live.port)];
        const args = ["update", file(), "--address", address, ...flags];
        const { status, stderr } = await runCommand(args, { ...options, interruptAt: /Sending/, interruptions: 1 });
        assert.deepEqual([stderr, status], ["Interrupted. It waits in OTA mode: run the update again.\n", 130]);
      });
    }

    it("takes up a module that is in OTA mode, and tells of a rollback", async () => {
      live.mayCrash = true;
      const { app, pacer } = live.session;
      pacer.act(() => app.connect());
      await live.expect("AT:CNN-2\r\n");
      app.wanted = false;
      pacer.act(() => live.world.phone.write("2b12", Buffer.from("bootloader"), true));
      await until(() => live.world.module.snapshot().otaMode);

      const rolledBack = `version 77.7 did not start, and was rolled back: the module runs ${FIRMWARE_VERSION}`;
      const update = updateOf(live, file({ bundle: CRASHES }), { address: "02b1100c0001" });
      await assert.rejects(update, refusal(rolledBack));
      assert.match(update.said, /It is in OTA mode already/);
      await assertRuns(live, FIRMWARE_VERSION);
    });

    for (const [what, options, message] of [
      ["that another key signed", { key: keyPair().key }, /refused the update: it is not signed with the module's key/],
      ["for another target", { target: "nrf52840" }, /the file is for another target/],
    ]) {
      it(`tells of the refusal of a file ${what}, and leaves the old firmware running`, async () => {
        await assert.rejects(updateOf(live, file({ bundle: CRASHES, ...options })), refusal(message));
        await assertRuns(live, FIRMWARE_VERSION);
      });
    }

    it("stops at a missing or wrong verify code", async () => {
      await live.configure("AT:PID-BEEF");
      const path = file({ bundle: CRASHES });
      await assert.rejects(updateOf(live, path), refusal("the module has a verify code: give it with --code"));
      await assert.rejects(updateOf(live, path, { code: "0BAD" }), refusal("the verify code is wrong"));
      assert.equal(live.world.module.snapshot().otaMode, false);
    });
  });

  it("checks its flags and the file before it opens a controller", async () => {
    const good = { hci: "no controller", timeout: "30" };
    for (const [flags, message] of [
      [{ passkey: "12345" }, /a passkey is 6 digits/],
      [{ code: "12345" }, /a verify code is 4 hex digits/],
      [{ address: "02:B1" }, /an address is 12 hex digits/],
      [{ timeout: "soon" }, /--timeout takes seconds/],
      [{}, /Cannot read .*absent/],
    ]) {
      await assert.rejects(updateCommand(inScratch("absent"), { ...good, ...flags }), refusal(message));
    }
  });

  it("goes on to the controller only with a file that --public-key fits", async () => {
    const { key, publicKey } = keyPair();
    writeFileSync(inScratch("other.pub"), publicKey);
    const flags = { hci: "no controller", timeout: "30", publicKey: inScratch("other.pub") };
    await assert.rejects(
      updateCommand(file({ bundle: CRASHES }), flags),
      refusal(/signature does not fit .*other\.pub/),
    );
    const output = new Writable({ write: (_text, _, done) => done() });
    await assert.rejects(
      updateCommand(file({ bundle: CRASHES, key }), flags, output),
      refusal(/names no Bluetooth controller/),
    );
  });

  it("says what is missing, or what keeps it from an adapter", async () => {
    /** Runs the command with a stand-in for a library. */
    function updateWith(library, standIn) {
      const script = `const Module = require("node:module"), load = Module._load;
        Module._load = (name, ...rest) => (name === "${library}" ? ${standIn} : load(name, ...rest));`;
      writeFileSync(inScratch("stand-in.cjs"), script);
      const nodeFlags = ["--require", inScratch("stand-in.cjs")];
      return runCommand(["update", file({ bundle: CRASHES }), "--adapter", "hci0"], { nodeFlags });
    }
    assertFails(await updateWith("hci-socket", 'require("./absent")'), /needs the optional package hci-socket/);
    const denied = 'class { constructor() { throw Object.assign(new Error(), { code: "EPERM" }); } }';
    assertFails(await updateWith("hci-socket", denied), /cannot open hci0: that takes root/);
  });

  it("shows the time left, as a bar on a terminal and in tenths elsewhere", () => {
    function shown(isTTY) {
      let [text, now] = ["", 0];
      const output = new Writable({ write: (chunk, _, done) => done(void (text += chunk)) });
      const progress = new Progress(Object.assign(output, { isTTY }));
      const timeLeft = new TimeLeft(() => now);
      for (let sent = 0; sent <= 200; sent++, now += 500) progress.show(sent / 200, timeLeft.after(sent, 200));
      progress.say("Done.");
      return text;
    }
    const lines = shown(false).split("\n");
    assert.deepEqual(
      [lines[0], lines[4], lines[9]],
      ["Sent  10%, 1 min 30 s left", "Sent  50%, 50 s left", "Sent 100%"],
    );
    assert.ok(shown(true).includes(`\r[${"#".repeat(15)}${" ".repeat(15)}]  50%, 50 s left\x1b[K\r`));
    assert.ok(shown(true).endsWith("100%\x1b[K\nDone.\n"));
  });
});
