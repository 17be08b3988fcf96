// A simulated module in your own tests. Time is virtual, so nothing here waits.
//
//   npx mocha --no-config examples/module.test.js
import assert from "node:assert/strict";
import { Simulator } from "hf-bl100";

const SECOND = 1_000_000;

describe("a thermometer built on the module", () => {
  let sim;
  beforeEach(() => {
    sim = new Simulator();
    sim.start();
  });
  afterEach(() => sim.close());

  it("keeps its name through a power cut", () => {
    assert.equal(sim.host.command("AT:REN-Thermo"), "AT:OK");
    assert.equal(sim.host.command("AT:SAVE"), "AT:OK");
    sim.start();
    assert.equal(sim.host.command("AT:REN?"), "AT:REN-Thermo");
  });

  it("gets a reading to the phone through a second of interference", () => {
    sim.phone.open();
    sim.phone.stall(SECOND);
    sim.host.send("21.5 C\n");
    sim.run(2 * SECOND);
    assert.equal(sim.phone.receiveText(), "21.5 C\n");
  });

  it("drops a phone that does not give the verify code", () => {
    sim.host.command("AT:PID-1234");
    sim.phone.open();
    assert.equal(sim.waitFor("disconnected", 11 * SECOND).by, "module");
  });
});
