// What a real chip and its SoftDevice may do, and the simulator does not. The quirks matter only on an image.
import assert from "node:assert/strict";
import { describeFirmware, filler, MODERN_PHONE, RECEIVER_QUIRKS, wire } from "../support/driver.js";
import { enterOtaMode } from "../support/ota.js";

const ON_THE_CHIP = { imageOnly: "only the emulator tells what draws current" };

function drawingAsleep(module) {
  module.sim.pin("WAKEUP", 1);
  module.wait(1000);
  return module.sim.stats().drawing;
}

describeFirmware("the chip's habits", (test) => {
  for (const baud of [9600, 115200, 1000000]) {
    test(`no pulse on WAKEUP leaves the receiver deaf at ${baud} baud`, { quirks: RECEIVER_QUIRKS }, (module) => {
      module.configure("FAST-1", `BPS-${baud}`);
      for (const byteTimes of [0.1, 1, 2, 3, 4, 4.4, 4.6, 5, 6, 12, 100]) {
        module.sim.pin("WAKEUP", 1);
        module.wait(module.wireMs(byteTimes));
        module.sim.pin("WAKEUP", 0);
        module.wait(100);
        assert.equal(module.ask("CDL?"), "CDL-00", `after a pulse of ${byteTimes} byte times`);
      }
    });
  }

  test("the first bytes after a short pulse on WAKEUP are kept", { quirks: RECEIVER_QUIRKS }, (module) => {
    for (const byteTimes of [0.1, 1, 2, 3, 4, 4.4, 4.6, 5, 6]) {
      module.sim.pin("WAKEUP", 1);
      module.wait(module.wireMs(byteTimes));
      module.sim.pin("WAKEUP", 0);
      module.wait(0.05);
      assert.equal(module.ask("CDL?"), "CDL-00", `after a pulse of ${byteTimes} byte times`);
    }
  });

  test("nothing draws current asleep, after traffic both ways", ON_THE_CHIP, (module) => {
    module.configure("FLOW-1");
    module.connect();
    module.phone.send("in");
    module.send("out");
    assert.equal(module.phone.readAndWait("2a19").status, 0);
    assert.deepEqual([module.packets(100), module.output()], [["out"], "in"]);
    assert.deepEqual(drawingAsleep(module), []);
  });

  const RESTARTS = {
    "power-on": () => {},
    XRES: (module) => module.sim.reset(),
    "AT:RST": (module) => module.send(wire("RST")),
    "a wake from stop": (module) => (module.ask("SLEEP-3"), module.sim.pin("WAKEUP", 1)),
  };
  for (const [name, restart] of Object.entries(RESTARTS)) {
    test(`nothing draws current asleep after ${name}, erratum 246 included`, ON_THE_CHIP, (module) => {
      restart(module);
      module.wait(600);
      module.sim.pin("WAKEUP", 0);
      module.forget();
      module.wait(1);
      assert.equal(module.ask("CDL?"), "CDL-00");
      assert.deepEqual(drawingAsleep(module), []);
    });
  }

  test("the factory rate is 4000 B/s, with at most 4 packets an event", { quirks: ["prompt-ack"] }, (module) => {
    module.connect();
    module.sim.host.send(filler(12000));
    module.wait(3500);
    const packets = module.take("notify");
    assert.equal(packets.length, 600);
    assert.ok(!packets.some(({ event }, at) => event === packets[at - 4]?.event), "an event carried 5 packets");
    assert.ok(packets.at(-1).event - packets[0].event <= 600 / 4, "events carried fewer than 4 packets");
  });

  test("FAST reaches the 2M PHY, and with it the wire's pace at 1 Mbaud", { quirks: ["phy-collision"] }, (module) => {
    module.configure("FAST-1", "FLOW-1", "BPS-1000000");
    module.connect(MODERN_PHONE);
    module.wait(7000);
    assert.equal(module.take("link").at(-1).phy, 2);
    module.sim.host.send(filler(60000), { flow: true });
    assert.equal(module.packets(650).join("").length, 60000);
  });

  test("OTA mode never asks for the 2M PHY", { imageOnly: "only the emulator counts the requests" }, (module) => {
    enterOtaMode(module);
    const { phyRequests } = module.sim.stats();
    module.connect({ ...MODERN_PHONE, phy: 1 });
    module.wait(40000);
    assert.equal(module.sim.stats().phyRequests, phyRequests);
  });

  test(
    "a save that outlasts the backlog costs only the bytes that did not fit",
    { quirks: ["flash-busy"] },
    (module) => {
      module.configure("FAST-1", "BPS-1000000");
      module.connect(MODERN_PHONE);
      module.send(wire("SAVE") + filler(100000), 400);
      const got = module.packets().join("");
      assert.equal(module.output(), wire("OK"));
      assert.ok(got.length > 85000, `${got.length} bytes arrived`);
      assert.equal(module.counters().lostToPhone, 100000 - got.length);
    },
  );

  test("a refused write keeps the link", { quirks: ["few-att-errors"] }, (module) => {
    module.configure("FLOW-1");
    module.connect();
    module.sim.pin("CTS", 1);
    module.phone.send(filler(9000));
    for (const value of ["short", filler(100)]) {
      assert.equal(module.phone.writeAndWait("2b11", value), module.quirks.includes("few-att-errors") ? 0x80 : 0x11);
    }
    module.sim.pin("CTS", 0);
    module.output(1500);
    assert.equal(module.phone.writeAndWait("2b11", "taken"), 0);
    assert.deepEqual([module.output(50), module.take("disconnected")], ["taken", []]);
  });
});
