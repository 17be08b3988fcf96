import assert from "node:assert/strict";
import { bareWorld, hex, unhex } from "../../support/world.js";

describe("virtual flash", () => {
  let rig, flash, page, results;
  const done = (succeeded) => results.push(succeeded);
  const write = (address, text) => (flash.write(address, unhex(text), done), rig.run(5000));

  beforeEach(() => {
    results = [];
    rig = bareWorld((board) => (board.alarm = board.clock.createAlarm(() => results.push("alarm"))));
    flash = rig.board.flash;
    page = flash.layout.settings;
  });

  it("only clears bits, and faults on a third write to a word", () => {
    write(page, "0f0fffff");
    write(page, "f0ff00ff");
    assert.equal(hex(flash.read(page, 4)), "000f00ff");
    assert.deepEqual(rig.faults(), []);
    write(page, "ffffffff");
    assert.match(rig.faults().join(), /third time/);
  });

  it("takes 85 ms to erase and 41 µs a word, and completes before what has waited", () => {
    rig.board.alarm.set(1);
    flash.erase(page, done);
    rig.run(84_999);
    assert.deepEqual(results, []);
    rig.run(1);
    assert.deepEqual(results.splice(0), [true, "alarm"]);

    flash.write(page, new Uint8Array(40), done);
    rig.run(409);
    assert.deepEqual(results, []);
    rig.run(1);
    assert.deepEqual(results, [true]);
  });

  it("does not ring an alarm that was cancelled while it was due", () => {
    rig.board.alarm.set(1);
    flash.erase(page, () => rig.board.alarm.cancel());
    rig.run(100_000);
    assert.deepEqual(results, []);
  });

  it("tears the operation that an armed cut strikes", () => {
    rig.world.module.flash.cutAfter = 1;
    write(page, "11111111");
    write(page + 4, "2222222233333333");
    assert.deepEqual([results, rig.take("off")[0].cause, rig.world.module.state], [[true], "cut", "unpowered"]);
    assert.equal(hex(flash.read(page, 12)), "1111111122222222ffffffff");
  });

  it("leaves an erase as far as it had come at a reset", () => {
    write(page, "00000000");
    write(page + 4092, "00000000");
    flash.erase(page, done);
    rig.run(40_000);
    rig.world.module.reset();
    assert.deepEqual([hex(flash.read(page, 4)), hex(flash.read(page + 4092, 4))], ["ffffffff", "00000000"]);
  });

  it("fails the operations that it is told to", () => {
    rig.world.module.flash.failures = { after: 1, count: 2 };
    for (let word = 0; word < 4; word++) write(page + word * 4, "00000000");
    assert.deepEqual(results, [true, false, false, true]);
    assert.equal(hex(flash.read(page, 16)), "00000000ffffffffffffffff00000000");
  });

  it("faults on operations that the chip cannot do", () => {
    write(page + 2, "00000000");
    write(page + 4092, "00".repeat(8));
    write(page, "00".repeat(260));
    flash.erase(page + 4, done);
    flash.erase(1 << 20, done);
    rig.run(0);
    assert.equal(rig.faults().length, 5);
    assert.deepEqual(results, [false, false, false, false, false]);
  });
});
