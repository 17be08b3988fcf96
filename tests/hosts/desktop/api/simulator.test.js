import assert from "node:assert/strict";
import * as api from "../../../../hosts/desktop/index.js";
import { useCleanUp } from "../../../support/world.js";

describe("the exported API", () => {
  const later = useCleanUp();
  function create(options) {
    const sim = new api.Simulator(options);
    later(() => sim.close());
    return sim;
  }

  it("exports only what is promised", () => {
    assert.deepEqual(Object.keys(api), ["Simulator", "UserError"]);
  });

  it("starts, answers commands, and carries data both ways", () => {
    const sim = create();
    assert.equal(sim.start(), "AT:CNN-0\r\nAT:CNN-1\r\n");
    assert.equal(sim.host.command("AT:REN-Kettle"), "AT:OK");
    sim.phone.open();
    assert.equal(sim.host.command("AT:CNN?"), "AT:CNN-2");
    assert.equal(sim.host.receiveText(), "AT:CNN-2\r\n", "the status line, which `command` left alone");

    const text = "21 °C, and more than one packet";
    sim.host.send(text);
    sim.phone.send(text);
    sim.run(100_000);
    assert.deepEqual([sim.phone.receiveText(), sim.host.receiveText()], [text, text]);
    assert.equal(sim.phone.writeAndWait("2b11", "x".repeat(512)), 0);
    assert.deepEqual(sim.phone.readAndWait("2a19"), { status: 0, bytes: Uint8Array.of(165) });
  });

  it("gets all of a long reply at the slowest rate", () => {
    const sim = create();
    sim.start();
    const help = sim.host.command("AT:HELP");
    sim.host.command("AT:BPS-4800");
    sim.host.baud = 4800;
    assert.equal(sim.host.command("AT:HELP"), help);
    assert.match(help, /AT:REN.*AT:OK$/s);
  });

  it("says why a command got no reply", () => {
    const sim = create();
    assert.throws(() => sim.host.command("AT:VER?"), /not running/);
    sim.start();
    assert.throws(() => sim.host.command("AT+VER"), /not a command/);
    sim.host.baud = 9600;
    assert.throws(() => sim.host.command("AT:VER?"), /115200 baud, the host at 9600/);
    sim.pin("WAKEUP", 1);
    assert.throws(() => sim.host.command("AT:VER?"), /WAKEUP is high/);
    assert.deepEqual([sim.stats().rxLost, sim.stats().rxFramingErrors], [18, 9]);
  });

  it("waits for an event no longer than needed, or says that none came", () => {
    const sim = create();
    sim.start();
    sim.phone.connect();
    assert.equal(sim.waitFor("connected").t, sim.now);
    assert.throws(() => sim.waitFor("disconnected", 1000), api.UserError);
  });

  it("copies the bytes that it is given", () => {
    const sim = create();
    sim.start();
    const line = Buffer.from("AT:CDL?\r\n");
    sim.host.send(line);
    line.fill(0);
    sim.run(10_000);
    assert.equal(sim.host.receiveText(), "AT:CDL-00\r\n");
  });

  it("is off under 1.7 V", () => {
    const sim = create();
    sim.start();
    sim.supply(1699);
    assert.equal(sim.phone.scan(), null);
    sim.takeEvents();
    sim.supply(1700);
    assert.equal(sim.waitFor("boot", 0).cause, "power");
  });

  it("refuses bad options, and every call once it is closed", () => {
    assert.throws(() => create({ engine: "v8" }), /engine must be/);
    assert.throws(() => create({ engine: {} }), /engine must be/);
    assert.throws(() => create({ state: true }), /state must be/);
    assert.throws(() => create({ publicKey: "key" }), /not a PEM key/);
    const sim = create();
    sim.close();
    assert.throws(() => sim.run(1), /closed/);
  });

  describe("with a faulty firmware", () => {
    const faulty = {
      throws: ["alarm.set(1); ring = () => { throw new Error('oops'); };", /crashed: oops/, "software"],
      "never returns": ["for (;;);", /hung/, "watchdog"],
      "calls itself back without end": ["ring = () => board.pins.watchManufacture(ring); ring();", /hung/, "watchdog"],
    };
    for (const [name, [code, message, cause]] of Object.entries(faulty)) {
      it(`reports one that ${name}, and restarts it`, () => {
        const start = `let ring; const alarm = board.clock.createAlarm(() => ring()); ${code}`;
        const sim = create({ firmware: `var firmware = { startFirmware(board) { ${start} } };` });
        sim.power(true);
        sim.takeEvents();
        assert.match(sim.waitFor("fault").message, message);
        assert.equal(sim.waitFor("boot").cause, cause);
      });
    }
  });
});
