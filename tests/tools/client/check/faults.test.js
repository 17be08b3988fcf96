import assert from "node:assert/strict";
import { checkModule } from "../../../../tools/client/check/run.js";
import { VirtualCentral } from "../virtual-central.js";
import { asOriginal, desks } from "../virtual-desk.js";
import { check } from "./support.js";

const without = (value) => (bytes) => bytes.filter((byte) => byte !== value);

describe("checking a module with a planted fault", () => {
  const desk = desks();

  it("fails a dropped byte, in either direction", async () => {
    const module = desk();
    const central = Object.assign(new VirtualCentral(module), { notified: without(0x11), written: without(0x13) });
    const { text, failed } = await check(module, { central });
    assert.equal(failed[0], "Every byte value");
    assert.match(
      text,
      /data to the phone: expected the 512 bytes that were sent, saw 5\d\d, with 0x12 .* 0x11 at byte 18/,
    );
    assert.match(
      text,
      /data to the host: expected the 521 bytes that were sent, saw 5\d\d, with 0x14 .* 0x13 at byte 29/,
    );
  });

  it("fails a single byte that is lost at one rate", async () => {
    const module = desk();
    let replies = 0;
    module.fromModule = (text) => (module.settings.BPS === "057600" && ++replies === 5 ? text.slice(1) : text);
    assert.deepEqual((await check(module)).failed, ["57600 baud"]);
  });

  it("fails a wrong reply, and shows it unless it may hold a secret", async () => {
    const module = desk("AT:PID-BEEF");
    module.fromModule = (text) => text.replace("AT:ERP", "AT:ERR").replace("AT:PID-", "AT:PD-");
    const { text, failed } = await check(module);
    assert.deepEqual(failed, ["Reading settings", "Commands"]);
    assert.match(text, /^FAILED +Commands\n +- "AT:NOSUCH": expected "AT:ERP", saw "AT:ERR"$/m);
    assert.doesNotMatch(text, /BEEF/);
  });

  it("fails an original too, where it departs from its manual", async () => {
    const module = asOriginal(desk());
    module.fromModule = (text) => text.replace("AT:ERP", "AT:OK");
    assert.deepEqual((await check(module)).failed, ["Commands"]);
  });

  it("fails a dead radio", async () => {
    const module = desk();
    const central = Object.assign(new VirtualCentral(module), { desks: [] });
    const { text, failed } = await check(module, { central });
    assert.deepEqual(failed, ["Advertising"]);
    assert.match(text, /- a scan of 8 s: expected "check-\w{4}" at 02:B1:10:0C:00:01, saw no module$/m);
    assert.match(text, /^skipped +Every byte value: the module's radio was not heard$/m);
  });

  it("fails another module's radio, even with the same name and address, and writes nothing to it", async () => {
    for (const module of [desk(), asOriginal(desk())]) {
      const other = desk();
      const central = Object.assign(new VirtualCentral(module), { desks: [other] });
      other.sim.on("written", () => assert.fail("the other module was written to"));
      const { text, failed } = await check(module, { central });
      assert.deepEqual(failed, [module.isOriginal ? "Connecting" : "Advertising"]);
      assert.match(text, /another module's radio/);
    }
  });

  it("fails a WAKEUP that does nothing, and so does not put the module to sleep", async () => {
    const module = Object.assign(desk(), { dtrIsWakeup: false });
    const { text, failed } = await check(module, { all: true, wakeup: "dtr" });
    assert.deepEqual(failed, ["WAKEUP"]);
    assert.match(text, /^skipped +AT:SLEEP-3: it needs "WAKEUP" to pass$/m);
  });

  it("fails a HOLD that holds nothing back", async () => {
    const module = desk();
    module.toModule = (text) => text.replace("AT:HOLD-1", "AT:HOLD-0");
    const { failed } = await check(module, { central: new VirtualCentral(module) });
    assert.deepEqual(failed, ["Changing settings", "HOLD with a slow UART"]);
  });

  it("fails a flash that takes no write", async () => {
    const module = desk();
    module.sim.failFlash(1e6);
    const { text, failed } = await check(module, { all: true }, module.settings);
    assert.deepEqual(failed, ["Saving"]);
    assert.match(text, /^FAILED +Saving: the module answers "AT:SAVE" with "AT:DENY"$/m);
  });

  it("ends in time when the module falls silent, and says that it could not put the settings back", async () => {
    const module = desk();
    module.toModule = (text) => (text.startsWith("AT:BPS-019200") && module.sim.power(false), text);
    const lines = [];
    await checkModule(module.line(), {}, (line) => lines.push(line));
    assert.match(
      lines.join("\n"),
      /^FAILED +19200 baud: no module answers.*\nskipped +38400 baud: .* no longer answers/m,
    );
    assert.match(lines.at(-1), /^FAILED +Putting the settings back: .*Switch the module off and on/);
    assert.ok(module.sim.now < 120e6);
  });
});
