import assert from "node:assert/strict";
import { describeFirmware, filler, wire } from "../support/driver.js";

describeFirmware("states", (test) => {
  test("each change is announced", (module) => {
    assert.equal(module.startLines, wire("CNN-0", "CNN-1"));
    assert.equal(module.connect(), wire("CNN-2"));
    assert.equal(module.disconnect(), wire("CNN-3", "CNN-1"));
  });

  test("ADVSTART, ADVSTOP and CNN-D each work in one state", (module) => {
    const askAll = (...commands) => commands.map((command) => module.ask(command));
    assert.deepEqual(askAll("ADVSTART", "CNN-D", "ADVSTOP"), ["CNN-1", "CNN-1", "OK CNN-3"]);
    assert.equal(module.phone.scan(), null);
    assert.deepEqual(askAll("ADVSTOP", "CNN-D", "CNN?", "ADVSTART"), ["CNN-3", "CNN-3", "CNN-3", "OK CNN-1"]);
    module.connect();
    assert.deepEqual(askAll("ADVSTART", "ADVSTOP", "cnn-d"), ["CNN-2", "CNN-2", "OK CNN-3 CNN-1"]);
  });

  test("ADVAL 0 leaves advertising to the host", (module) => {
    module.connect();
    module.configure("ADVAL-0");
    assert.equal(module.ask("SAVE", 500), "OK");
    assert.equal(module.disconnect(), wire("CNN-3"));
    assert.equal(module.powerCycle(), wire("CNN-0", "CNN-3"));
    assert.equal(module.phone.scan(), null);
  });

  test("QUIET leaves only replies", (module) => {
    module.configure("QUIET-1", "SAVE");
    assert.equal(module.connect() + module.disconnect(), "");
    assert.equal(module.ask("SLEEP-3"), "OK");
    assert.equal(module.powerCycle(), "");
  });

  test("a link that times out is announced", (module) => {
    module.connect({ timeoutUs: 500000 });
    module.phone.stall(600000);
    assert.equal(module.output(700), wire("CNN-3", "CNN-1"));
  });

  const ENDINGS = {
    "CNN-D": "OK CNN-3 CNN-1",
    RST: "OK CNN-3 CNN-0 CNN-1",
    RELD: "OK CNN-3 CNN-0 CNN-1",
    "SLEEP-2": "OK CNN-3 CNN-4 CPU-2",
    "SLEEP-3": "OK CNN-3 CNN-4 CPU-3",
  };
  for (const [command, lines] of Object.entries(ENDINGS)) {
    test(`${command} delivers waiting data and says goodbye`, (module) => {
      module.connect();
      module.send(filler(2500));
      assert.equal(module.ask(command, 1500), lines);
      assert.equal(module.packets().join(""), filler(2500));
      assert.equal(module.take("disconnected")[0].by, "module");
    });
  }

  test("after 2 s the link ends anyway, and the rest is counted", (module) => {
    module.connect({ packetsPerEvent: 1 });
    module.send(filler(5000));
    assert.equal(module.ask("CNN-D", 1950), "OK");
    assert.equal(module.output(150), wire("CNN-3", "CNN-1"));
    const toPhone = module.packets().join("").length;
    assert.deepEqual(module.counters(), { toPhone, lostToPhone: 5000 - toPhone, toHost: 0, lostToHost: 0 });
  });

  test("commands are denied while a restart waits", (module) => {
    module.connect();
    module.send(filler(2000));
    module.send(wire("RST", "SAVE"));
    assert.equal(module.output(1500), wire("OK", "DENY", "CNN-3", "CNN-0", "CNN-1"));
  });

  test("a restart waits for slow output", (module) => {
    module.configure("BPS-4800", "SAVE");
    module.connect();
    module.phone.send(filler(3000));
    module.wait(1000);
    module.send(wire("RST"));
    assert.equal(module.output(7000), filler(3000) + wire("OK", "CNN-3", "CNN-0", "CNN-1"));
  });

  test("a restart does not wait for ever on CTS", (module) => {
    module.configure("FLOW-1");
    module.sim.pin("CTS", 1);
    assert.equal(module.ask("RST", 2600), "CNN-0 CNN-1");
  });

  test("XRES restarts without the unsaved settings", (module) => {
    module.configure("CDL-3");
    module.sim.reset();
    assert.deepEqual([module.output(500), module.ask("CDL?")], [wire("CNN-0", "CNN-1"), "CDL-00"]);
  });

  for (const [mode, pin, wakes] of [
    [2, "WAKEUP", true],
    [2, "MANUFACTURE", true],
    [3, "WAKEUP", true],
    [3, "MANUFACTURE", false],
  ]) {
    test(`${pin} ${wakes ? "ends" : "does not end"} SLEEP-${mode}`, (module) => {
      assert.equal(module.ask(`SLEEP-${mode}`), `OK CNN-4 CPU-${mode}`);
      assert.deepEqual([module.ask("VER?"), module.phone.scan()], ["", null]);
      module.sim.pin(pin, 1);
      assert.equal(module.output(500), wakes ? wire("CPU-0", "CNN-0", "CNN-1") : "");
    });
  }

  test("SLEEP-1 changes nothing", (module) => {
    assert.deepEqual([module.ask("SLEEP-1"), module.ask("CNN?")], ["OK", "CNN-1"]);
  });
});
