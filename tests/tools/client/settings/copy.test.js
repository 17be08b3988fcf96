import assert from "node:assert/strict";
import { FACTORY_SETTINGS } from "../../../../modules/at/commands.js";
import { Interrupted } from "../../../../tools/client/clock.js";
import { parseSettings } from "../../../../tools/client/settings/file.js";
import { loadSettings } from "../../../../tools/client/settings/load.js";
import { copySettings } from "../../../../tools/client/settings/save.js";
import { refusal } from "../../../support/images.js";
import { asOriginal, desks, EVERY_SETTING_CHANGED } from "../virtual-desk.js";

const save = async (desk) => copySettings(await desk.module());
const load = async (desk, text, options = {}) => loadSettings(await desk.module(), parseSettings(text), options);
const file = (...lines) => ["hf-bl100 settings 1", ...lines].join("\n");

describe("copying settings", () => {
  const desk = desks();

  /** Runs `work` on a module with saved and unsaved changes, which must both be there afterwards. */
  async function assertLeavesAlone(work) {
    const module = desk("AT:REN-Saved", "AT:SAVE", "AT:TPL-12", "AT:BPS-19200");
    const before = module.settings;
    await work(module);
    assert.deepEqual(module.settings, before);
    assert.deepEqual(module.savedSettings(), { ...before, TPL: "88", BPS: "115200" });
  }

  it("makes a module answer and advertise as the old one did, and goes back as well", async () => {
    const [old, replacement] = [desk(...EVERY_SETTING_CHANGED, "AT:SAVE", "AT:RST"), desk()];
    for (const [name, value] of Object.entries(old.settings)) assert.notEqual(value, replacement.settings[name], name);
    const [{ text, holdsSecret }, factory] = [await save(old), await save(replacement)];
    assert.deepEqual([holdsSecret, factory.holdsSecret], [true, false]);

    const lines = await load(replacement, text);
    assert.equal(lines[1], "Saved, restarted and read back. The module is at 460800 baud.");
    for (const each of [old, replacement]) each.configure("AT:ADVSTART");
    assert.deepEqual(replacement.sim.phone.scan(), old.sim.phone.scan());
    assert.deepEqual(replacement.savedSettings(), old.settings);

    await load(replacement, factory.text);
    assert.deepEqual(replacement.savedSettings(), desk().settings);
  });

  it("finds each rate", async () => {
    for (const baud of [4800, 9600, 19200, 38400, 57600, 230400, 460800, 921600, 1000000]) {
      assert.match((await save(desk("AT:FAST-1", `AT:BPS-${baud}`))).text, new RegExp(`^BPS = ${baud} `, "m"));
    }
  });

  it("reads unsaved values, and changes nothing by reading", () =>
    assertLeavesAlone(async (module) => assert.match((await save(module)).text, /^TPL = 12 /m)));

  it("is not misled by a lost byte, a half-typed command or a phone that talks", async () => {
    const module = desk("AT:REN-Kettle");
    let replies = 0;
    module.fromModule = (text) => (text.includes("Kettle") && ++replies === 1 ? text.replace("tt", "t") : text);
    module.sim.host.send("AT:RE");
    assert.match((await save(module)).text, /^REN = "Kettle" /m);

    module.sim.phone.open();
    module.toModule = (text) => (module.sim.phone.send("21.5 C\r\nhum"), text);
    assert.equal(parseSettings((await save(module)).text).values.REN, "Kettle");
    assert.equal(module.sim.phone.receiveText(), "");
  });

  it("leaves the address to a batch, and the settings that have no line", async () => {
    const module = desk("AT:CDL-3");
    const before = module.settings;
    const lines = await load(module, file("REN = Pump", "MAC = 12:34:56:78:90:ab"), { keepAddress: true });
    assert.equal(lines[0], "Changed REN.");
    assert.deepEqual(module.savedSettings(), { ...before, REN: "Pump" });
  });

  it("says why no module answers", async () => {
    const module = desk();
    module.sim.pin("WAKEUP", 1);
    await assert.rejects(save(module), refusal(/^no module answers AT:VER\? on the port, at any baud rate.*WAKEUP/));
  });

  describe("leaves the module as it was", () => {
    const CHANGES = file("REN = Pump", "PID = 1A2B", "BPS = 9600", "FLOW = 1");

    it("when it refuses a line, and names that", () =>
      assertLeavesAlone(async (module) => {
        module.toModule = (text) => text.replace("FLOW-1", "FLOW-9");
        const message = 'line 5: the module answers "AT:FLOW-1" with "AT:WRONG". The module is as it was';
        await assert.rejects(load(module, CHANGES), refusal(message));
      }));

    it("when a value is damaged on its way", () =>
      assertLeavesAlone(async (module) => {
        module.toModule = (text) => text.replace("Pump", "Pup");
        await assert.rejects(load(module, CHANGES), refusal(/^line 2: the module took REN, but gives another/));
      }));

    it("when its flash fails", () =>
      assertLeavesAlone(async (module) => {
        module.sim.failFlash(1000);
        await assert.rejects(load(module, CHANGES), refusal(/"AT:SAVE" with "AT:DENY". The module is as it was/));
      }));

    it("when the port lacks the rate, or the rate lacks FAST", () =>
      assertLeavesAlone(async (module) => {
        module.lacks = [9600];
        await assert.rejects(load(module, CHANGES), refusal(/^line 4: the port cannot be set to 9600 baud/));
        await assert.rejects(load(module, file("BPS = 230400")), refusal("line 2: 230400 baud needs FAST = 1"));
      }));

    for (const command of ["AT:REN-Pump", "AT:BPS-009600", "AT:FLOW-1"]) {
      it(`after Ctrl-C at ${command}`, () =>
        assertLeavesAlone(async (module) => {
          module.toModule = (text) => (text.startsWith(command) && module.interrupt(), text);
          await assert.rejects(load(module, CHANGES), Interrupted);
        }));
    }
  });

  it("saves nothing, and says what to do, when flow control silences the module", async () => {
    const module = desk();
    const before = module.settings;
    module.sim.pin("CTS", 1);
    await assert.rejects(load(module, file("REN = Pump", "FLOW = 1")), refusal(/CTS .* Switch the module off and on/));
    assert.deepEqual(module.savedSettings(), before);
  });

  it("finishes once it has begun to save", async () => {
    const module = desk();
    module.toModule = (text) => (text.startsWith("AT:SAVE") && module.interrupt(), text);
    await load(module, file("REN = Pump"));
    assert.equal(module.savedSettings().REN, "Pump");
  });

  describe("with an original", () => {
    const original = () => asOriginal(desk("AT:REN-Old", "AT:ADV-03FF0D0A", "AT:BPS-9600"), { quirks: true });

    it("copies it, with our extensions off, and warns that it cannot tell CDL", async () => {
      const [old, replacement] = [original(), desk("AT:SEC-1", "AT:MAC-111111111111", "AT:SAVE")];
      const { text, warnings } = await save(old);
      assert.match(warnings.join("\n"), /^Warning: CDL is left out: an original cannot tell it[^\n]*$/);
      await load(replacement, text);
      assert.deepEqual(replacement.savedSettings(), old.settings);
    });

    it("leaves out a value that we do not understand, so that the file still loads", async () => {
      const old = original();
      old.fromModule = (text) => text.replace("ADP-", "ADP-000");
      const { text, warnings } = await save(old);
      assert.match(warnings[0], /ADP is left out: the module answers AT:ADP\? with "AT:ADP-0000800080007"/);
      assert.equal(parseSettings(text).values.ADP, undefined);
    });

    it("loads into it what it has, and refuses what it lacks before changing anything", async () => {
      const old = original();
      const before = old.settings;
      await assert.rejects(load(old, file("REN = A", "SEC = 1")), refusal(/^line 3: an original .* has no SEC/));
      await assert.rejects(load(old, file("REN = A", "MAC = 111111111111")), refusal(/^line 3: .*--keep-address/));
      assert.deepEqual(old.settings, before);

      const { text } = await save(desk("AT:MAC-111111111111", "AT:ADV-020A00", "AT:CDL-4", "AT:BPS-4800"));
      assert.match((await load(old, text, { keepAddress: true })).at(-1), /^CDL was not read back/);
      const changed = { ADV: "\x02\n\0", CDL: "04", BPS: "004800", MAC: before.MAC };
      assert.deepEqual(old.savedSettings(), { ...FACTORY_SETTINGS, ...changed });
    });
  });
});
