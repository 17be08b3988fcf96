import assert from "node:assert/strict";
import { describeFirmware, wire } from "../support/driver.js";
import { connectAs, encrypt, next, pair, restartWith, subscribe } from "../support/pairing.js";

const NO_KEY = 6;
const QUICK_ADVERTISING = "ADP-0032003207";

function bond(module, ...phones) {
  for (const phone of phones) {
    connectAs(module, phone);
    assert.equal(pair(module), 0);
  }
}

function encryptAs(module, phone) {
  connectAs(module, phone);
  return encrypt(module);
}

/** The power goes with no link up, so that the phone does not wait for a timeout. */
function powerCycle(module) {
  module.disconnect();
  module.powerCycle();
}

describeFirmware("bonds", (test) => {
  test("outlive a power cut, with their subscriptions", (module) => {
    restartWith(module, "SEC-1", "PROF-2");
    bond(module, 0);
    subscribe(module, "ffe1");
    powerCycle(module);
    assert.equal(encryptAs(module, 0), 0);
    assert.equal(module.output(), wire("LINK-1"));
    module.send("kept");
    assert.deepEqual(module.packets(200, "ffe1"), ["kept"]);
  });

  test("keep their subscriptions when the table changes", (module) => {
    restartWith(module, "SEC-1");
    bond(module, 0);
    subscribe(module);
    module.disconnect();
    restartWith(module, "PROF-1");
    encryptAs(module, 0);
    module.send("kept");
    assert.deepEqual(module.packets(200), ["kept"]);
  });

  test("do not lend one phone's subscriptions to another", (module) => {
    restartWith(module, "SEC-1");
    bond(module, 0, 1);
    subscribe(module);
    encryptAs(module, 0);
    module.send("not asked for");
    assert.deepEqual(module.packets(200), []);
  });

  test("number eight: a phone replaces its own, and a ninth the oldest", (module) => {
    restartWith(module, "SEC-1", QUICK_ADVERTISING);
    bond(module, 0, 1, 2, 3, 4, 5, 6, 7, 0);
    module.output();
    assert.equal(module.ask("BOND?"), "BOND-8");
    bond(module, 8);
    powerCycle(module);
    assert.deepEqual(
      [0, 1, 2, 7, 8].map((phone) => encryptAs(module, phone)),
      [0, NO_KEY, 0, 0, 0],
    );
  });

  test("are not made for a phone that wants none", (module) => {
    restartWith(module, "SEC-1", "QUIET-1");
    connectAs(module);
    assert.equal(pair(module, { bond: false }), 0);
    assert.deepEqual([module.ask("LINK?"), module.ask("BOND?")], ["LINK-1", "BOND-0"]);
  });

  test("let their phones in under PAIR 0", (module) => {
    restartWith(module, "SEC-1");
    bond(module, 0);
    module.disconnect();
    module.configure("PAIR-0");
    assert.deepEqual([encryptAs(module, 0), subscribe(module)], [0, 0]);
  });

  test("made without a passkey do not reach level 2", (module) => {
    restartWith(module, "SEC-1");
    bond(module, 0);
    module.disconnect();
    restartWith(module, "SEC-2", "PASS-246810");
    encryptAs(module, 0);
    assert.notEqual(subscribe(module), 0);
    assert.deepEqual([pair(module, { passkey: "246810" }), subscribe(module)], [0, 0]);
    assert.deepEqual([module.output(), module.ask("BOND?")], [wire("LINK-2"), "BOND-1"]);
  });

  test("write no flash for a link that changes nothing", (module) => {
    restartWith(module, "SEC-1");
    bond(module, 0);
    subscribe(module);
    module.disconnect();
    const before = module.sim.stats().flashOps;
    assert.ok(before > 0);
    encryptAs(module, 0);
    subscribe(module);
    module.wait(4000);
    module.disconnect();
    assert.equal(module.sim.stats().flashOps, before);
  });

  test("go with BOND-0, which ends an encrypted link", (module) => {
    restartWith(module, "SEC-1", "QUIET-1");
    bond(module, 0);
    assert.equal(module.ask("BOND-0", 600), "OK");
    assert.equal(next(module, "disconnected").by, "module");
    module.powerCycle();
    assert.deepEqual([module.ask("BOND?"), encryptAs(module, 0)], ["BOND-0", NO_KEY]);
  });

  test("take with them a link that is just being encrypted", (module) => {
    restartWith(module, "SEC-1", "QUIET-1", QUICK_ADVERTISING);
    for (const ms of [10, 30, 50]) {
      bond(module, 0);
      connectAs(module, 0);
      module.phone.encrypt();
      module.wait(ms);
      assert.deepEqual([module.ask("BOND-0", 800), module.ask("LINK?")], ["OK", "LINK-0"], `after ${ms} ms`);
    }
  });

  for (const command of ["BOND-0", "RELD"]) {
    test(`are not made by a pairing whose link ${command} ends`, (module) => {
      for (let ms = 220; ms <= 340; ms += 20) {
        restartWith(module, "SEC-1", "QUIET-1", QUICK_ADVERTISING);
        connectAs(module);
        module.phone.pair();
        module.wait(ms);
        module.ask(command, 1200);
        if (module.take("disconnected").length > 0) assert.equal(module.ask("BOND?"), "BOND-0", `after ${ms} ms`);
        else module.disconnect();
      }
    });
  }

  test("are erased by the next BOND-0 if the power went before the last had finished", (module) => {
    restartWith(module, "SEC-1", QUICK_ADVERTISING);
    // Enough records to reach the half of the page that a torn erase leaves.
    bond(module, 0, 1, 2, 3, 4, 5);
    module.disconnect();
    module.sim.cut(2);
    module.ask("BOND-0", 600);
    assert.equal(module.take("off").length, 1);
    module.powerCycle();
    const flashOpsOfForgetting = () => {
      const before = module.sim.stats().flashOps;
      assert.equal(module.ask("BOND-0", 600), "OK");
      return module.sim.stats().flashOps - before;
    };
    assert.deepEqual([module.ask("BOND?"), flashOpsOfForgetting() > 0, flashOpsOfForgetting()], ["BOND-0", true, 0]);
  });

  test("go with RELD", (module) => {
    restartWith(module, "SEC-1");
    bond(module, 0);
    module.disconnect();
    module.ask("RELD", 1500);
    restartWith(module, "SEC-1");
    assert.deepEqual([module.ask("BOND?"), encryptAs(module, 0)], ["BOND-0", NO_KEY]);
  });
});
