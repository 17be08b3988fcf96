// The update command, with modules and controllers that differ from the usual.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { gunzipSync } from "node:zlib";
import { FIRMWARE_VERSION } from "../../../../modules/version.js";
import { H4Reader } from "../../../../tools/bluetooth/h4.js";
import { formatCyacd, parseCyacd } from "../../../../tools/images/cyacd.js";
import { fromCyacd, signImage, toCyacd } from "../../../../tools/images/image.js";
import { listenOnLoopback } from "../../../../tools/simulator/ports/listen.js";
import { fixture, keyPair, refusal, scratchDirectory } from "../../../support/images.js";
import { useCleanUp } from "../../../support/world.js";
import { LiveModule } from "../../support/live-module.js";
import { runCommand } from "../../support/cli.js";
import { saveUpdate } from "../../support/updates.js";
import {
  address,
  assertFails,
  assertRuns,
  duringTransfer,
  labelledFor,
  onBoard,
  throughSystem,
  updateOf,
} from "./support.js";

describe("hf-bl100 update", () => {
  const inScratch = scratchDirectory();
  const later = useCleanUp();
  const file = (options) => saveUpdate(inScratch("update.cyacd"), options);

  async function start(options) {
    const live = await LiveModule.start(undefined, options);
    later(() => live.close());
    return live;
  }

  it("installs firmware 1.0, and from there, row by row, this one", async () => {
    const { key, publicKey } = keyPair();
    const live = await start({ publicKey });
    await live.configure("AT:REN-Kept", "AT:SAVE");
    const released = fromCyacd(parseCyacd(String(gunzipSync(readFileSync(fixture("sim-interface-1.cyacd.gz"))))));
    writeFileSync(inScratch("released.cyacd"), formatCyacd(toCyacd(signImage(released, key))));
    await updateOf(live, inScratch("released.cyacd"));
    await assertRuns(live, "1.0");

    const update = updateOf(live, file({ key }));
    await update;
    assert.match(
      update.said,
      /Found "Kept".*\nIt runs version 1\.0\.(.*\n)*Updated: the module runs version 77\.7\.\n$/,
    );
  });

  describe("on a module that tells its board", () => {
    const builtFor = (board) => file({ bundle: labelledFor(board) });
    let live;
    beforeEach(async () => (live = await start({ firmware: onBoard("dk") })));

    it("refuses an image for another board before it writes any flash, and sends it with --force", async () => {
      const message = 'the file was built for the board "xiao", but the module is "dk": --force sends it all the same';
      await assert.rejects(updateOf(live, builtFor("xiao")), refusal(message));
      await assertRuns(live, FIRMWARE_VERSION);
      assert.equal(live.world.module.flash.operations, 0);
      await updateOf(live, builtFor("xiao"), { force: true });
      await assertRuns(live, "77.7");
    });

    it("sends an image for that board", async () => {
      await updateOf(live, builtFor("dk"));
      await assertRuns(live, "77.7");
    });
  });

  it("picks a module by its identifier, where the system tells no address", async () => {
    const live = await start();
    const identifier = "0123456789abcdef0123456789abcdef";
    const system = throughSystem(live.port, { SYSTEM_BLUETOOTH_IDENTIFIER: identifier });
    const listed = await runCommand(["update", file()], system);
    assertFails(listed, new RegExp(`--address:\n {2}"HF-BL100-CU" at ${identifier}\n`));
    const { status, stderr } = await runCommand(["update", file(), "--address", identifier], system);
    assert.deepEqual([stderr, status], ["", 0]);
    await assertRuns(live, "77.7");
  });

  it("stops at an adapter's hardware error, through either stack, and resumes when it is run again", async () => {
    const live = await start();
    let toStack;
    const faulty = createServer({ noDelay: true }, (stack) => {
      const controller = connect({ host: "127.0.0.1", port: live.port, noDelay: true });
      const reader = new H4Reader("controller");
      controller.on("data", (chunk) => [...reader.push(chunk)].forEach((packet) => stack.write(packet)));
      stack.on("close", () => controller.destroy()).pipe(controller);
      for (const socket of [stack, controller]) socket.on("error", () => undefined);
      toStack = stack;
    });
    const port = await listenOnLoopback(faulty, 0);
    later(() => faulty.close());
    const breakDown = () => toStack.write(Buffer.from("04100107", "hex"));
    const message = /: it reports a hardware error, with code 7: unplug it or reset it, and try again/;
    const path = file();

    duringTransfer(live, breakDown);
    await assert.rejects(updateOf(live, path, { hci: `127.0.0.1:${port}` }), refusal(message));
    duringTransfer(live, breakDown);
    assertFails(await runCommand(["update", path, "--address", address], throughSystem(port)), message);
    const update = updateOf(live, path);
    await update;
    assert.match(update.said, /It is in OTA mode already\.\nResuming at \d+%\.\n(.*\n)*Updated/);
  });
});
