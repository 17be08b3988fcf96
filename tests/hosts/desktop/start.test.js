import assert from "node:assert/strict";
import { SECOND, useSimulator } from "./api/support.js";

describe("the virtual module's start", () => {
  const started = useSimulator();

  const causes = {
    power: (sim) => [false, true].forEach((on) => sim.power(on)),
    pin: (sim) => sim.reset(),
    software: (sim) => sim.host.send("AT:RST\r\n"),
    wake: (sim) => {
      sim.host.command("AT:SLEEP-3");
      sim.run(SECOND);
      sim.pin("WAKEUP", 1);
    },
  };
  for (const [cause, restart] of Object.entries(causes)) {
    it(`by ${cause} drives BCTS and keeps bytes from 20 ms on, and advertises by then`, () => {
      const sim = started();
      sim.takeEvents();
      restart(sim);
      assert.equal(sim.waitFor("boot").cause, cause);
      sim.takeEvents();
      sim.pin("WAKEUP", 0);
      sim.run(20_000);
      assert.equal(sim.waitFor("pin", 0).name, "BCTS");
      assert.ok(sim.phone.scan());
      sim.host.send("AT:CDL?\r\n");
      sim.run(SECOND);
      assert.match(sim.host.receiveText(), /AT:CNN-0\r\nAT:CNN-1\r\nAT:CDL-00\r\n$/);
    });
  }

  it("loses and counts bytes that come at once", () => {
    const sim = started();
    sim.reset();
    sim.host.send("AT:CDL?\r\n");
    sim.run(SECOND);
    assert.deepEqual([sim.host.receiveText(), sim.stats().rxLost], ["AT:CNN-0\r\nAT:CNN-1\r\n", 9]);
  });
});
