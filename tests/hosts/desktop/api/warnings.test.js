import assert from "node:assert/strict";
import { once } from "node:events";
import { Simulator } from "../../../../hosts/desktop/index.js";
import { SECOND, useSimulator, warningsOf } from "./support.js";

describe("the API's warnings", () => {
  const started = useSimulator();
  const open = (sim) => (sim.phone.open(), sim.phone);

  const mistakes = [
    [() => new Simulator({ stateDir: "x" }).close(), /option "stateDir": did you mean "state"/],
    [() => new Simulator("state").close(), /options that are not an object/],
    [(sim) => sim.phone.open({ MTU: 247 }), /phone.open ignores the option "MTU": did you mean "mtu"/],
    [(sim) => sim.phone.connect({ interval: 30 }), /"interval": did you mean "intervalUs"/],
    [(sim) => sim.host.send("x", { baudRate: 9600 }), /"baudRate": did you mean "baud"/],
    [(sim) => sim.host.send("x", { parity: "even" }), /"parity": it knows baud, flow/],
    [(sim) => open(sim).write("2b11", "x", { withResponse: true }), /did you mean "response"/],
    [(sim) => open(sim).write("2b11", "x", true), /not an object, such as { response/],
    [(sim) => open(sim).pair({ keysize: 7 }), /did you mean "keySize"/],
    [(sim) => open(sim).pairAndWait({ passKey: "123456" }), /did you mean "passkey"/],
    [(sim) => sim.play({ sped: 2 }), /did you mean "speed"/],
    [(sim) => open(sim).send("2b11", "x"), /phone.send takes 1 argument, and ignores the rest/],
    [(sim) => sim.host.receiveText("latin1"), /host.receiveText takes no arguments/],
    [(sim) => sim.run(5, "ms"), /sim.run takes 1 argument/],
    [(sim) => Object.assign(sim.host, { baudRate: 9600 }).send("x"), /property "baudRate": did you mean "baud"/],
    [(sim) => Object.assign(sim.phone, { mtu: 247 }).open(), /phone ignores its property "mtu"/],
    [(sim) => sim.host.command("AT:VER?\r\n"), /adds CR LF itself/],
  ];
  for (const [mistake, warning] of mistakes) {
    it(`include ${warning}, and the call still works`, () => {
      const sim = started();
      const warnings = warningsOf(() => mistake(sim));
      assert.equal(warnings.length, 1, warnings.join("\n"));
      assert.match(warnings[0], warning);
    });
  }

  it("tell of output that a host at its rate could not have read", () => {
    const sim = started();
    assert.deepEqual(
      warningsOf(() => sim.host.command("AT:BPS-9600")),
      [],
    );
    sim.phone.open();
    sim.run(SECOND);
    // Too late: the status line has come.
    sim.host.baud = 9600;
    assert.match(warningsOf(() => sim.host.receive()).join(), /sent at 9600 baud while host.baud was 115200/);
  });

  it("tell of a link that is not secured, and of a fault that nothing took", () => {
    assert.match(warningsOf(() => started("SEC-1").phone.open()).join(), /give it { pair: true }/);
    const sim = new Simulator({ firmware: "var firmware = { startFirmware() { throw new Error('oops'); } };" });
    sim.start();
    assert.match(warningsOf(() => sim.close()).join(), /nothing took this fault event: .*oops/);
  });

  it("are not given for right calls, a subclass or a spy", () => {
    class Logging extends Simulator {
      lines = [];
    }
    const warnings = warningsOf(() => {
      const sim = new Logging({ engine: undefined });
      sim.host.discard = () => 0;
      sim.start();
      sim.failFlash(0, 0);
      sim.phone.forget(1);
      sim.phone.open({ mtu: 247 });
      sim.phone.subscribe("2b13", false);
      sim.waitFor("written", SECOND);
      for (const uuid of [undefined, "2b10", "2b13"]) sim.phone.receiveText(uuid);
      sim.host.receiveText();
      sim.close();
    });
    assert.deepEqual(warnings, []);
  });

  it("are process warnings, once for each simulator", async () => {
    const sim = started();
    const mistake = () => sim.host.send("x", { baudRate: 9600 });
    const printers = process.listeners("warning");
    process.removeAllListeners("warning");
    try {
      mistake();
      const [{ name, code }] = await once(process, "warning");
      assert.deepEqual([name, code, warningsOf(mistake)], ["SimulatorWarning", "HF_BL100", []]);
    } finally {
      for (const printer of printers) process.on("warning", printer);
    }
  });
});
