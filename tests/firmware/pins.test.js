import assert from "node:assert/strict";
import { describeFirmware, filler, RECEIVER_QUIRKS, wire } from "../support/driver.js";

/** Checks that `action` causes one BCTS pulse around all its output, and returns the lead in whole half milliseconds. */
function leadOf(module, action, activeLevel = 0) {
  module.forget();
  action();
  module.wait(500);
  const [edges, output] = [module.take("pin", ({ name }) => name === "BCTS"), module.take("uart")];
  assert.deepEqual(
    edges.map(({ level }) => level),
    [activeLevel, 1 - activeLevel],
  );
  const tailUs = edges[1].t - output.at(-1).t - module.wireMs(output.at(-1).bytes.length) * 1000;
  assert.ok(tailUs > -2 && tailUs <= 1000, `${tailUs} µs after the last stop bit`);
  return Math.floor((output[0].t - edges[0].t) / 500) / 2;
}

describeFirmware("pins", (test) => {
  test("data and status lines wait for CDL, and replies do not", (module) => {
    module.connect();
    assert.equal(
      leadOf(module, () => module.phone.send("x")),
      0.5,
    );
    module.configure("CDL-8");
    assert.equal(
      leadOf(module, () => module.phone.send(filler(100))),
      8.5,
    );
    assert.equal(
      leadOf(module, () => module.send(wire("HELP"))),
      0.5,
    );
    assert.equal(
      leadOf(module, () => module.phone.disconnect()),
      8.5,
    );
  });

  test("BCTS-1 inverts the pin after its OK, and from the next start if saved", (module) => {
    module.forget();
    module.configure("BCTS-1");
    assert.deepEqual(
      module.take("pin").map(({ level }) => level),
      [0, 1, 0],
    );
    assert.equal(
      leadOf(module, () => module.send(wire("SAVE")), 1),
      0.5,
    );
    module.powerCycle();
    const levels = module.take("pin").map(({ level }) => level);
    // The start's two lines may share one pulse.
    assert.match(levels.join(""), /^0(10){1,2}$/);
  });

  test("WAKEUP high stops only the receiver, and ends a burst", { quirks: RECEIVER_QUIRKS }, (module) => {
    module.connect();
    module.send("one", 0.05);
    module.sim.pin("WAKEUP", 1);
    module.send("x", 1);
    module.sim.pin("WAKEUP", 0);
    module.wait(0.05);
    module.send(wire("CDL?"), 0.05);
    module.sim.pin("WAKEUP", 1);
    module.phone.send("two");
    assert.deepEqual([module.packets(100), module.output()], [["one"], `${wire("CDL-00")}two`]);
  });

  test("CTS counts only with FLOW", (module) => {
    module.sim.pin("CTS", 1);
    module.configure("FLOW-1");
    assert.equal(module.ask("FLOW?"), "");
    module.sim.pin("CTS", 0);
    assert.equal(module.output(10), wire("FLOW-1"));
  });

  test("MANUFACTURE held for 5 s from the start restores the factory settings, once", (module) => {
    module.configure("REN-Mine", "MAC-123456789ABC", "SAVE");
    module.sim.pin("MANUFACTURE", 1);
    module.powerCycle();
    assert.deepEqual([module.ask("REN?", 4400), module.output(1000)], ["REN-Mine", wire("CNN-0", "CNN-1")]);
    assert.equal(module.output(20000), "");
    module.powerCycle();
    assert.deepEqual([module.ask("REN?"), module.ask("MAC?")], ["REN-HF-BL100-CU", "MAC-123456789ABC"]);
  });

  test("MANUFACTURE does nothing after a break, or after the start", (module) => {
    module.configure("REN-Mine", "SAVE");
    module.sim.pin("MANUFACTURE", 1);
    assert.equal(module.output(10000), "");
    module.powerCycle();
    module.sim.pin("MANUFACTURE", 0);
    module.wait(0.1);
    module.sim.pin("MANUFACTURE", 1);
    assert.deepEqual([module.output(10000), module.ask("REN?")], ["", "REN-Mine"]);
  });
});
