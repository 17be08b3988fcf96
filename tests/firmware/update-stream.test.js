import assert from "node:assert/strict";
import { Command, encodePacket, Status } from "../../modules/update/packet.js";
import { LinkLost } from "../../tools/bluetooth/central.js";
import { sendImage } from "../../tools/client/update/bootloader.js";
import { describeFirmware } from "../support/driver.js";
import { noise, refusal } from "../support/images.js";
import { openUpdateLink, requestOtaMode, UPDATE_PHONE } from "../support/update-link.js";

/** Five pages and a part. */
const payload = noise(21_000);
const ROWS = 166;

/** Sends all but Exit, so that nothing is installed. Returns each report of progress, and the commands. */
async function stage(link, file, afterProgress = () => {}) {
  const [progress, commands] = [[], []];
  const exchange = (packet) => (commands.push(packet[1]), link.exchange(packet));
  const report = (sent) => (progress.push(sent), afterProgress(sent));
  await sendImage({ ...link, exchange, send: async () => {} }, file, report);
  return { progress, commands };
}

describeFirmware("a streamed update", (test, withModule, isImage) => {
  const open = ({ sim }, offer) => (requestOtaMode(sim), openUpdateLink(sim, offer));

  test("installs a new version, and keeps the settings", { updates: true }, async (module) => {
    module.configure("REN-Lamp", "SAVE");
    await sendImage(open(module), module.updateFile({ version: "77.7" }), () => {});
    module.sim.waitFor("boot");
    for (let seconds = 0; seconds < 90 && !module.phone.scan(); seconds++) module.wait(1000);
    module.wait(1000);
    module.forget();
    assert.deepEqual([module.ask("VER?"), module.ask("REN?")], ["VER-100-CU-V77.7", "REN-Lamp"]);
  });

  for (const mtu of [23, 185]) {
    test(`takes one command a page at MTU ${mtu}`, { updates: true, quirks: ["flash-busy"] }, async (module) => {
      const { commands } = await stage(open(module, { ...UPDATE_PHONE, mtu }), module.updateFile({ payload }));
      const { enter, getFlashSize, getBoard, programRow, openStream, programPage, verifyChecksum } = Command;
      const pages = Array(6).fill(programPage);
      assert.deepEqual(commands, [enter, getFlashSize, getBoard, programRow, openStream, ...pages, verifyChecksum]);
    });
  }

  test(
    "resumes after a lost link, but starts over for another image or after a power cut",
    { updates: true },
    async (module) => {
      const file = module.updateFile({ payload });
      const loseLink = (sent) => sent === 97 && module.phone.stall(5_000_000);
      await assert.rejects(stage(open(module), file, loseLink), LinkLost);
      module.wait(2000);
      const link = openUpdateLink(module.sim);
      assert.deepEqual((await stage(link, file)).progress, [97, 129, 161, ROWS]);

      const other = module.updateFile({ payload: noise(payload.length, "other") });
      assert.equal((await stage(link, other)).progress[0], 0);
      module.powerCycle();
      module.wait(5000);
      assert.equal((await stage(openUpdateLink(module.sim), other)).progress[0], 0);
    },
  );

  test(
    "ends in the old firmware or in OTA mode after a power cut at any flash operation",
    { updates: true },
    async (module) => {
      const [version, file] = [module.ask("VER?"), module.updateFile({ payload: noise(5000) })];
      const before = module.sim.stats().flashOps;
      await stage(open(module), file);
      const operations = module.sim.stats().flashOps - before;
      assert.ok(operations > 30, `${operations} operations`);

      // The emulator is too slow for them all.
      for (let after = 0; after < operations; after += isImage ? 7 : 1) {
        const cutAndRetry = async (cut) => {
          const link = open(cut);
          cut.sim.cut(after);
          await assert.rejects(stage(link, file), LinkLost);
          cut.powerCycle();
          cut.wait(5000);
          const answer = cut.ask("VER?");
          assert.ok(answer === version || answer === "", answer);
          const { progress } = await stage(answer ? open(cut) : openUpdateLink(cut.sim), file);
          assert.equal(progress[0], 0, `no page is trusted after a cut at operation ${after}`);
        };
        await withModule(cutAndRetry, { updates: true });
      }
    },
  );

  test("is refused for another board than the chip tells", { updates: true, imageOnly: true }, async (module) => {
    const file = module.updateFile({ payload });
    const refused = refusal(/built for the board "another", but the module is "[a-z0-9-]+"$/);
    await assert.rejects(sendImage(open(module), file, assert.fail, "another"), refused);
  });

  test("sends all again if the pages that it resumed after were damaged", { updates: true }, async (module) => {
    const file = module.updateFile({ payload });
    const damaged = { ...file, rows: file.rows.with(5, { ...file.rows[5], data: noise(128) }) };
    const link = open(module);
    await assert.rejects(stage(link, damaged), refusal(/not signed with the module's key/));
    assert.deepEqual((await stage(link, file)).progress.slice(0, 3), [ROWS, 0, 33]);
  });

  test("gets through a phone that cuts writes without response short", { updates: true }, async (module) => {
    const link = open(module);
    const stream = (bytes, response) => link.stream(response ? bytes : bytes.subarray(0, 20), response);
    const { commands } = await stage({ ...link, stream }, module.updateFile({ payload }));
    assert.equal(commands.filter((command) => command === Command.programPage).length, 6 + 2);
  });

  test("sends a page again that the flash failed to take", { updates: true }, async (module) => {
    // The chip's driver makes five attempts by itself.
    const fail = (sent) => sent === 33 && module.sim.failFlash(module.isImage ? 5 : 1, 3);
    const { commands } = await stage(open(module), module.updateFile({ payload }), fail);
    assert.equal(commands.filter((command) => command === Command.programPage).length, 6 + 1);
  });

  test("is refused if another key signed it, and the old firmware returns", { updates: true }, async (module) => {
    const before = module.ask("VER?");
    const forged = module.updateFile({ payload, forged: true });
    await assert.rejects(
      sendImage(open(module), forged, () => {}),
      refusal(/not signed with the module's key/),
    );
    module.wait(3000);
    module.forget();
    assert.equal(module.ask("VER?"), before);
  });

  test("gives way to rows where the firmware does not know the extension", { updates: true }, async (module) => {
    const link = open(module);
    const unknown = encodePacket(Status.unknownCommand, [], "sum");
    const exchange = async (packet) => (packet[1] >= Command.getBoard ? unknown : link.exchange(packet));
    const { commands } = await stage({ exchange, stream: assert.fail }, module.updateFile({ payload: noise(1280) }));
    assert.deepEqual(commands.slice(3), [...Array(11).fill(Command.programRow), Command.verifyChecksum]);
  });
});
