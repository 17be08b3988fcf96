import assert from "node:assert/strict";
import { bytes, describeFirmware, filler, MODERN_PHONE, wire } from "../support/driver.js";

const NO_ROOM = [0x11, 0x80];

/** Fills the buffer for the host, which holds CTS high, with writes that are answered. */
function fillUp(module) {
  module.sim.pin("CTS", 1);
  for (let count = 0; count < 16; count++) module.phone.write("2b11", bytes(filler(512)), { response: true });
  module.wait(3000);
  assert.equal(module.take("written").filter(({ status }) => status === 0).length, 16);
}

describeFirmware("back-pressure", (test) => {
  for (const fast of ["0", "1"]) {
    test(`with HOLD and FAST ${fast} a fast phone loses nothing, and data and replies go on`, (module) => {
      module.configure(`FAST-${fast}`, "HOLD-1", "BPS-19200");
      module.connect(MODERN_PHONE);
      module.phone.send(bytes(filler(20000)));
      module.wait(2000);
      module.send(filler(1500, "^"), 600);
      const notifications = module.take("notify");
      assert.equal(Buffer.concat(notifications.map((event) => event.bytes)).toString(), filler(1500, "^"));
      const fifth = notifications.find(({ event }, at) => notifications[at - 4]?.event === event);
      assert.ok(fast === "1" || !fifth, "more than 4 notifications went in one event");
      module.send(wire("CNN?"));
      assert.equal(module.output(8500).replace(wire("CNN-2"), "!").split("!").join(""), filler(20000));
      assert.deepEqual(module.counters(), { toPhone: 1500, lostToPhone: 0, toHost: 20000, lostToHost: 0 });
    });
  }

  test("HOLD takes effect at once, either way", (module) => {
    module.configure("FAST-1", "BPS-57600");
    module.connect(MODERN_PHONE);
    const lostOfFlood = () => {
      const before = module.counters().lostToHost;
      module.phone.send(bytes(filler(15000)));
      module.output(3200);
      return module.counters().lostToHost - before;
    };
    module.configure("HOLD-1");
    assert.equal(lostOfFlood(), 0);
    module.configure("HOLD-0");
    assert.ok(lostOfFlood() > 0);
  });

  test("a write with response waits for room, whatever HOLD says", (module) => {
    module.configure("FAST-1", "FLOW-1");
    module.connect(MODERN_PHONE);
    fillUp(module);
    module.phone.write("2b11", bytes("last"), { response: true });
    module.wait(5000);
    assert.deepEqual(module.take("written"), []);
    module.sim.pin("CTS", 0);
    assert.equal(module.output(1000), `${filler(512).repeat(16)}last`);
    assert.equal(module.take("written")[0].status, 0);
  });

  test(
    "the 10 s count from when TX stopped, and begin anew when it moves",
    { quirks: ["few-att-errors"] },
    (module) => {
      module.configure("FAST-1", "FLOW-1");
      module.connect(MODERN_PHONE);
      const stoppedAt = module.sim.now;
      fillUp(module);
      module.wait(4000);
      assert.ok(NO_ROOM.includes(module.phone.writeAndWait("2b11", bytes("late"))));
      const waitedUs = module.sim.now - stoppedAt;
      assert.ok(waitedUs >= 10e6 && waitedUs < 10.7e6, `${waitedUs} µs`);

      module.sim.pin("CTS", 0);
      module.output(1000);
      fillUp(module);
      module.phone.write("2b11", bytes("again"), { response: true });
      module.wait(5000);
      assert.deepEqual(module.take("written"), []);
    },
  );

  test("a stuck host costs data, which is counted, but not the link", (module) => {
    module.configure("FAST-1", "FLOW-1", "HOLD-1");
    module.connect(MODERN_PHONE);
    module.sim.pin("CTS", 1);
    module.phone.send(bytes(filler(12000)));
    module.wait(11000);
    assert.equal(module.phone.readAndWait("2a19").status, 0);
    module.sim.pin("CTS", 0);
    const { length } = module.output(1000);
    assert.deepEqual(module.counters(), { toPhone: 0, lostToPhone: 0, toHost: length, lostToHost: 12000 - length });
  });

  test("a link that ends while the phone is held back leaves the module ready for the next", (module) => {
    module.configure("FAST-1", "HOLD-1", "BPS-19200");
    module.connect(MODERN_PHONE);
    module.phone.send(bytes(filler(30000)));
    module.wait(1000);
    module.phone.disconnect();
    const output = module.output(7000);
    const data = output.replace(wire("CNN-3", "CNN-1"), "");
    assert.ok(data.length > 8000 && data !== output && filler(30000).startsWith(data));
    module.connect();
    module.phone.send(bytes("fresh"));
    assert.equal(module.output(100), "fresh");
  });
});
