import assert from "node:assert/strict";
import { VirtualCentral } from "../virtual-central.js";
import { asOriginal, desks, EVERY_SETTING_CHANGED } from "../virtual-desk.js";
import { check, thorough } from "./support.js";

describe("checking a sound module", () => {
  const desk = desks();

  /** Every setting is saved with another value than the factory's, and some have changed again since. */
  function configured() {
    const module = desk(...EVERY_SETTING_CHANGED, "AT:SAVE", "AT:RST");
    const saved = module.settings;
    module.configure("AT:REN-Unsaved", "AT:PID-CAFE", "AT:MAC-0123456789AB", "AT:BPS-4800", "AT:FAST-0");
    return [module, saved];
  }

  it("passes everything, and measures the link", async () => {
    const module = desk();
    const { text, passed, failed, skipped } = await check(module, thorough(module), module.settings);
    assert.deepEqual([passed.length, failed, skipped], [39, [], []], text);
    assert.match(
      text,
      /^passed +Rate and latency: to the phone (39|40)\d\d B\/s, \d+ ms; to the host \d+ B\/s, \d+ ms/m,
    );
    assert.match(text, /with FAST: to the phone \d{5} B\/s.*\(1000000 baud, packets of 244 bytes\)/);
  });

  it("says what each skipped check needs", async () => {
    const module = desk();
    module.lacks = [921600];
    const { text, failed } = await check(module);
    assert.deepEqual(failed, []);
    assert.match(text, /^skipped +921600 baud: the port cannot be set to this rate$/m);
    assert.match(text, /^skipped +WAKEUP: wire DTR to WAKEUP, and add --wakeup dtr$/m);
    assert.match(text, /^skipped +Restart: .*add --all$/m);
    assert.match(text, /^skipped +Every byte value: add --radio, --adapter or --hci$/m);
  });

  it("passes with any settings, puts back the saved and the unsaved, and tells no secret", async () => {
    const [module, saved] = configured();
    const { text, failed, skipped } = await check(module, thorough(module), saved);
    assert.deepEqual([failed, skipped], [[], []], text);
    assert.match(text, / PID=\(set\) /);
    assert.doesNotMatch(text, /BEEF|CAFE|654321/);
  });

  it("neither pairs nor forgets a phone under AT:SEC, and demands pairing again afterwards", async () => {
    const module = desk("AT:SEC-1", "AT:SAVE", "AT:RST");
    module.sim.phone.open({ pair: true, phone: 1 });
    module.sim.phone.disconnect();
    module.sim.run(5_000_000);
    const central = new VirtualCentral(module);
    const { text, passed, failed } = await check(module, { central });
    assert.deepEqual([failed, passed.slice(-4, -1)], [[], ["Advertising", "Connecting", "GATT table"]]);
    assert.match(text, /^skipped +Every byte value: the module demands pairing \(AT:SEC\).*--all/m);

    assert.deepEqual((await check(module, thorough(module))).skipped, ["Factory settings"]);
    module.configure("AT:SEC-0");
    assert.match((await check(module, { central })).text, /^skipped +Battery: the module demands pairing/m);
  });

  it("finds its radio among twins, on a system that hides addresses", async () => {
    const [module, twin] = [desk(), desk()];
    const central = Object.assign(new VirtualCentral(module, twin), { hidesAddresses: true });
    central.desks.reverse();
    const { text, failed, passed } = await check(module, { central });
    assert.deepEqual(failed, [], text);
    assert.ok(passed.includes("Every byte value"));
  });

  it("sends a connected phone nothing, and does not end its link", async () => {
    const module = desk();
    module.sim.phone.open();
    module.sim.on("notify", () => assert.fail("the phone got data"));
    const { text, failed } = await check(module, { wakeup: "dtr", central: new VirtualCentral(module) });
    assert.deepEqual(failed, ["Advertising"]);
    assert.match(text, /^skipped +Data is no command: a phone is connected/m);
  });

  for (const [moment, command] of Object.entries({
    "at the first restart": "AT:RST",
    "at a high rate": "AT:BPS-1000000",
    "with another name in flash": "AT:SAVE",
    "with the factory's settings in flash": "AT:RELD",
    "while it sleeps": "AT:SLEEP-2",
    "before it saves without SEC": "AT:SEC-0",
    "on a link": "link 1",
  })) {
    it(`puts everything back after Ctrl-C ${moment}`, async () => {
      const [module, saved] = configured();
      module.toModule = (text) => (text.startsWith(command) && module.interrupt(), text);
      const { text, interrupted, failed } = await check(module, thorough(module), saved);
      assert.deepEqual([interrupted, failed], [true, []]);
      assert.match(text, /\nInterrupted\.\npassed +Putting the settings back$/);
    });
  }

  it("puts everything back after Ctrl-C with its buffer full", async () => {
    const module = desk();
    const central = new VirtualCentral(module);
    let held = 0;
    central.written = (bytes) => {
      if (module.settings.HOLD === "1" && (held += bytes.length) > 16000) module.interrupt();
      return bytes;
    };
    const { interrupted, failed } = await check(module, { central });
    assert.deepEqual([interrupted, failed], [true, []]);
  });
});

describe("checking an original", () => {
  const desk = desks();

  it("skips our extensions, keeps to the manual's limits, and lists each difference without failing", async () => {
    const module = desk("AT:CDL-5", "AT:PID-BEEF", "AT:BPS-9600", "AT:SAVE");
    const saved = module.settings;
    module.configure("AT:TPL-11");
    const { text, failed, differs } = await check(asOriginal(module, { quirks: true }), thorough(module), saved);
    assert.deepEqual(
      [failed, differs],
      [[], ["Spelling and line ends", "Changing settings", "9600 baud", "GATT table"]],
    );
    assert.match(
      text,
      /^ +- the end of a reply: expected "\\r\\n", saw "\\r\\n\\r\\n"\n +- "AT:ver\?\\r\\n": expected/m,
    );
    assert.match(text, /^skipped +HOLD with a slow UART: an extension, which an original does not have$/m);
    assert.match(text, /^passed +Every byte value$/m);
  });

  it("changes nothing that it could not put back, and still finds the radio", async () => {
    const module = asOriginal(desk());
    const { toModule } = module;
    // It takes no empty ADV, no name and only its own CIT, and its ADP has the manual's 13 characters.
    module.toModule = (text) => toModule(/^AT:(ADV-\r|REN-|CIT-(?!00160032))/.test(text) ? "AT:BPS-0\r\n" : text);
    module.fromModule = (text) => text.replace("AT:ADP-", "AT:ADP-000");
    const { text, failed, passed } = await check(module, { central: new VirtualCentral(module) });
    assert.deepEqual(failed, [], text);
    assert.match(text, /- "AT:ADP\?": expected .*, saw "AT:ADP-0000800080007"/);
    assert.ok(passed.includes("Every byte value"));
    assert.deepEqual(
      module.sent.filter((sent) => /^AT:AD[PV]-[^\r]/.test(sent)),
      [],
    );
  });
});
