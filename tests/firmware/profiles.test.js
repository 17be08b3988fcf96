import assert from "node:assert/strict";
import { bytes, describeFirmware, filler, text, wire } from "../support/driver.js";

const nordic = (n) => `6e40000${n}-b5a3-f393-e0a9-e50e24dcca9e`;
const PROFILES = {
  1: { service: nordic(1), toHost: nordic(2), toPhone: nordic(3), listed: "11069ecadc240ee5a9e093f3a3b50100406e" },
  2: { service: "ffe0", toHost: "ffe1", toPhone: "ffe1", listed: "0302e0ff" },
};
const hex = (array) => Buffer.from(array).toString("hex");

function connectWith(module, ...settings) {
  module.configure(...settings, "SAVE");
  module.powerCycle();
  module.phone.connect();
  module.sim.waitFor("connected");
  assert.equal(module.output(100), wire("CNN-2"));
}

function subscribe(module, uuid, on = true) {
  module.phone.subscribe(uuid, on);
  module.wait(100);
}

describeFirmware("a second data service", (test) => {
  for (const [value, { service, toHost, toPhone, listed }] of Object.entries(PROFILES)) {
    test(`PROF ${value} is advertised and comes last, from the next start`, (module) => {
      module.configure(`PROF-${value}`, "SAVE");
      assert.equal(hex(module.phone.scan().scanResponse), "");
      module.connect();
      const original = module.phone.gatt();
      module.disconnect();
      module.powerCycle();
      const { data, scanResponse } = module.phone.scan();
      assert.deepEqual([hex(data).slice(-8), hex(scanResponse)], ["0302002b", listed]);
      module.connect();
      const table = module.phone.gatt();
      assert.deepEqual([table.slice(0, -1), table.at(-1).uuid], [original, service]);
    });

    test(`PROF ${value} passes data both ways, with the same counters`, (module) => {
      connectWith(module, `PROF-${value}`);
      subscribe(module, toPhone);
      module.phone.write(toHost, bytes("quick "));
      assert.equal(module.phone.writeAndWait(toHost, bytes(filler(100))), 0);
      module.send(filler(300));
      assert.deepEqual([module.packets(200, toPhone).join(""), module.output()], [filler(300), `quick ${filler(100)}`]);
      assert.deepEqual(module.counters(), { toPhone: 300, lostToPhone: 0, toHost: 106, lostToHost: 0 });
      assert.equal(text(module.phone.readAndWait("2b11").bytes), filler(100));
    });

    test(`PROF ${value} gets the data first, and hands over to 2b10 without loss`, (module) => {
      connectWith(module, `PROF-${value}`);
      for (const uuid of ["2b10", toPhone]) subscribe(module, uuid);
      module.send(filler(3000));
      subscribe(module, toPhone, false);
      const [first, rest] = [module.packets(1000, toPhone).join(""), module.packets().join("")];
      assert.ok(first && rest);
      assert.equal(first + rest, filler(3000));
    });

    test(`PROF ${value} is shut until the verify code is given`, (module) => {
      connectWith(module, `PROF-${value}`, "PID-12AD");
      subscribe(module, toPhone);
      module.phone.write(toHost, bytes("in"));
      module.send("out");
      assert.deepEqual([module.packets(100, toPhone), module.output()], [[], ""]);
      assert.deepEqual(module.counters(), { toPhone: 0, lostToPhone: 3, toHost: 0, lostToHost: 2 });
    });
  }

  test("what waits is counted when the link ends, on the second service too", (module) => {
    connectWith(module, "PROF-2");
    subscribe(module, "ffe1");
    module.phone.stall(5_000_000);
    module.send(filler(500), 5000);
    module.forget();
    assert.deepEqual(module.counters(), { toPhone: 0, lostToPhone: 500, toHost: 0, lostToHost: 0 });
  });

  test("a write to 2b10 is counted as discarded", (module) => {
    module.connect();
    assert.equal(module.phone.writeAndWait("2b10", bytes("astray")), 0);
    assert.deepEqual([module.output(50), module.counters().lostToHost], ["", 6]);
  });

  test("an app can neither see nor change the link's settings", (module) => {
    module.connect();
    for (const line of ["PROF-1", "SEC?", "PASS?", "PAIR-0", "HOLD-1", "BOND-0", "BOND?", "LINK?", "RSSI?"]) {
      assert.deepEqual(module.app(0x0e, line), [0x0e, "DENY"], line);
    }
  });

  test("RSSI needs a link", (module) => {
    assert.equal(module.ask("RSSI?"), "DENY");
    module.connect();
    assert.match(module.ask("RSSI?"), /^RSSI-[3-9]\d$/);
    module.disconnect();
    assert.equal(module.ask("RSSI?"), "DENY");
  });
});
