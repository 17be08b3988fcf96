import assert from "node:assert/strict";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { Writable } from "node:stream";
import { Central } from "../../../tools/client/update/central.js";
import { updateCommand } from "../../../tools/client/update/command.js";
import { Progress } from "../../../tools/client/update/progress.js";
import { listenOnLoopback } from "../../../tools/simulator/ports/listen.js";
import { FIRMWARE_VERSION } from "../../../modules/version.js";
import { keyPair, refusal, scratchDirectory } from "../../support/images.js";
import { LiveModule, runCli, saveUpdate, until } from "../simulator/hci/support.js";

const address = "02:B1:10:0C:00:01";
const CRASHES = "var firmware = { startFirmware() { throw new Error('no'); } };";

function assertFails({ status, stderr }, message) {
  assert.match(stderr, message);
  assert.doesNotMatch(stderr, /\n +at /);
  assert.equal(status, 1);
}

describe("hf-bl100 update", () => {
  const inScratch = scratchDirectory();
  const file = (options) => saveUpdate(inScratch("update.cyacd"), options);

  describe("with a module in range", () => {
    let live;
    beforeEach(async () => (live = await LiveModule.start()));
    afterEach(() => live.close());

    let said;
    function update(path, flags) {
      said = "";
      const output = new Writable({ write: (text, _, done) => done(void (said += text)) });
      return updateCommand(path, { hci: `127.0.0.1:${live.port}`, timeout: "60", ...flags }, output);
    }
    const rowsSent = () => live.events.filter(({ e, bytes }) => e === "pdu" && bytes.length > 128).length;

    async function assertRuns(version) {
      await until(() => live.world.module.snapshot()?.state === 1 && !live.world.module.snapshot().otaMode);
      live.send("AT:VER?\r\n");
      await live.expect(`AT:VER-100-CU-V${version}\r\n`);
    }

    it("finds it by name, gives the code, starts again after a power cut and confirms the version", async () => {
      await live.configure("AT:REN-Lamp", "AT:PID-BEEF", "AT:SAVE");
      const cwd = inScratch("empty");
      mkdirSync(cwd);
      const running = runCli(
        ["update", file(), "--hci", `127.0.0.1:${live.port}`, "--name", "Lamp", "--code", "beef"],
        { cwd },
      );
      await until(() => rowsSent() > 20);
      for (const on of [false, true]) live.session.pacer.act(() => live.world.module.power(on));

      const { status, stdout, stderr } = await running;
      assert.equal(stderr, "");
      assert.match(stdout, /Found "Lamp" at 02:B1:10:0C:00:01\.\nIt runs version [\d.]+\. Entering OTA mode\.\n/);
      assert.match(stdout, /the link was lost\.\nStarting again from the first row\.\nSent {2}10%, .* s left\n/);
      assert.match(stdout, /\nUpdated: the module runs version 77\.7\.\n$/);
      assert.deepEqual([status, readdirSync(cwd)], [0, []]);
      await assertRuns("77.7");
    });

    it("takes up a module that is in OTA mode, and tells of a rollback", async () => {
      live.mayCrash = true;
      const { app, pacer } = live.session;
      pacer.act(() => app.connect());
      await live.expect("AT:CNN-2\r\n");
      app.wanted = false;
      pacer.act(() => live.world.phone.write("2b12", Buffer.from("bootloader"), true));
      await until(() => live.world.module.snapshot().otaMode);

      const rolledBack = `version 77.7 did not start, and was rolled back: the module runs ${FIRMWARE_VERSION}`;
      await assert.rejects(update(file({ bundle: CRASHES }), { address: "02b1100c0001" }), refusal(rolledBack));
      assert.match(said, /It is in OTA mode already/);
      await assertRuns(FIRMWARE_VERSION);
    });

    for (const [what, options, message] of [
      ["that another key signed", { key: keyPair().key }, /refused the update: it is not signed with the module's key/],
      ["for another target", { target: "nrf52840" }, /the file is for another target/],
    ]) {
      it(`tells of the refusal of a file ${what}, and leaves the old firmware running`, async () => {
        await assert.rejects(update(file({ bundle: CRASHES, ...options }), { address }), refusal(message));
        await assertRuns(FIRMWARE_VERSION);
      });
    }

    it("stops at a missing or wrong verify code", async () => {
      await live.configure("AT:PID-BEEF");
      const path = file({ bundle: CRASHES });
      await assert.rejects(update(path, { address }), refusal("the module has a verify code: give it with --code"));
      await assert.rejects(update(path, { address, code: "0BAD" }), refusal("the verify code is wrong"));
      assert.equal(live.world.module.snapshot().otaMode, false);
    });

    it("lists the modules in range, and picks none that it was not told to", async () => {
      const central = await Central.open(`127.0.0.1:${live.port}`);
      const listed = '\n  "HF-BL100-CU" at 02:B1:10:0C:00:01';
      try {
        await assert.rejects(central.find({}, 60_000), refusal(`choose a module with --name or --address:${listed}`));
        await assert.rejects(central.find({ name: "Lamp" }, 100), refusal(/^no (such )?module was heard in 0.1 s/));
        // Under a new address, which a rename puts on the air, it is as good as a second module.
        let count = 0;
        const swap = setInterval(() => live.send(`AT:MAC-02000000000${1 + (count++ % 2)}\r\nAT:REN-Twin\r\n`), 100);
        const search = central.find({ name: "Twin" }, 60_000).finally(() => clearInterval(swap));
        await assert.rejects(search, refusal(/^choose a module with --address:(\n {2}"Twin" at .*){2}$/));
      } finally {
        central.close();
      }
    });
  });

  it("checks its flags and the file before it opens a controller", async () => {
    const good = { hci: "no controller", timeout: "30" };
    for (const [flags, message] of [
      [{ hci: undefined }, /name a Bluetooth controller/],
      [{ code: "12345" }, /a verify code is 4 hex digits/],
      [{ address: "02:B1" }, /an address is 12 hex digits/],
      [{ timeout: "soon" }, /--timeout takes seconds/],
      [{}, /Cannot read .*absent/],
    ]) {
      await assert.rejects(updateCommand(inScratch("absent"), { ...good, ...flags }), refusal(message));
    }
  });

  it("says what is wrong with a controller", async () => {
    const server = createServer((socket) => socket.on("error", () => undefined).end("HTTP/1.1 400 Bad Request\r\n"));
    const port = await listenOnLoopback(server, 0);
    await assert.rejects(Central.open(`127.0.0.1:${port}`), refusal(/0x48 starts no H4 packet from an LE controller/));
    server.close();
    await assert.rejects(Central.open(`127.0.0.1:${port}`), refusal(/connection refused/));
    for (const name of ["", "hci", "127.0.0.1:65536"]) {
      await assert.rejects(Central.open(name), refusal(/names no Bluetooth controller/));
    }
  });

  it("says what is missing, or what keeps it from an adapter", async () => {
    /** Runs the command with a stand-in for a library. */
    function updateWith(library, standIn) {
      const script = `const Module = require("node:module"), load = Module._load;
        Module._load = (name, ...rest) => (name === "${library}" ? ${standIn} : load(name, ...rest));`;
      writeFileSync(inScratch("stand-in.cjs"), script);
      const nodeFlags = ["--require", inScratch("stand-in.cjs")];
      return runCli(["update", file({ bundle: CRASHES }), "--adapter", "hci0"], { nodeFlags });
    }
    assertFails(await updateWith("hci-socket", 'require("./absent")'), /needs the optional package hci-socket/);
    const denied = 'class { constructor() { throw Object.assign(new Error(), { code: "EPERM" }); } }';
    assertFails(await updateWith("hci-socket", denied), /cannot open hci0: that takes root/);
  });

  it("shows the time left, as a bar on a terminal and in tenths elsewhere", () => {
    function shown(isTTY) {
      let [text, now] = ["", 0];
      const output = new Writable({ write: (chunk, _, done) => done(void (text += chunk)) });
      const progress = new Progress(Object.assign(output, { isTTY }), () => now);
      for (let sent = 0; sent <= 200; sent++, now += 500) progress.show(sent, 200);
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
