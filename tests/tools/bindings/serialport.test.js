import assert from "node:assert/strict";
import { once } from "node:events";
import { promisify } from "node:util";
import { SerialPortStream } from "@serialport/stream";
import { createBinding } from "../../../tools/bindings/serialport/index.js";
import { elapse, useSimulators, useWarnings } from "./support.js";

async function open(sim, options, binding = createBinding(sim)) {
  const port = new SerialPortStream({ binding, path: "module", baudRate: 115200, ...options });
  await once(port, "open");
  return port;
}

const call = (port, method, ...args) => promisify(port[method]).call(port, ...args);

/** Resolves to what the port gives from now on, once that matches. */
function reads(port, pattern) {
  return new Promise((resolve) => {
    let text = "";
    port.on("data", function hear(bytes) {
      if (!pattern.test((text += bytes))) return;
      port.off("data", hear);
      resolve(text);
    });
  });
}

function ask(port, line) {
  port.write(`${line}\r\n`);
  return reads(port, /\r\n$/);
}

describe("the serialport binding", () => {
  const simulator = useSimulators();
  const warnings = useWarnings();

  it("carries a command that is written in parts", async () => {
    const port = await open(simulator());
    port.write("AT:");
    port.write("RE");
    assert.equal(await ask(port, "N?"), "AT:REN-HF-BL100-CU\r\n");
  });

  it("drains with the last stop bit of all that the stream holds", async () => {
    const sim = simulator();
    const port = await open(sim);
    const began = sim.now;
    port.write("x".repeat(11_000));
    port.write("x".repeat(520));
    await call(port, "drain");
    assert.ok(Math.abs(sim.now - began - 1_000_000) < 10, `${sim.now - began} µs`);
    await elapse(sim, 5000);
    assert.match(await ask(port, "AT:VER?"), /^AT:VER-/);
  });

  it("follows the module to another baud rate, and is not understood at the wrong one", async () => {
    const sim = simulator();
    const port = await open(sim);
    assert.equal(await ask(port, "AT:BPS-9600"), "AT:OK\r\n");
    await call(port, "update", { baudRate: 9600 });
    assert.equal(await ask(port, "AT:BPS?"), "AT:BPS-009600\r\n");
    assert.deepEqual(warnings, []);

    await call(port, "update", { baudRate: 14400 });
    port.on("data", () => assert.fail("nothing can be read"));
    port.write("AT:VER?\r\n");
    await call(port, "drain");
    sim.phone.open();
    await elapse(sim, 100_000);
    assert.equal(sim.stats().rxFramingErrors, 9);
    assert.match(warnings.join("\n"), /sends at 14400 baud, but the module is at 9600\n.*lost what the module sent/);
  });

  it("drives WAKEUP with DTR, in time for a program that waits for each call", async () => {
    const sim = simulator();
    const port = await open(sim);
    await call(port, "set", { dtr: false });
    port.write("lost");
    await call(port, "drain");
    await call(port, "set", { dtr: true });
    const reply = ask(port, "AT:VER?");
    await call(port, "drain");
    await call(port, "set", { dtr: false });
    assert.match(await reply, /^AT:VER-/);
    assert.equal(sim.stats().rxLost, 4);
    await call(port, "close");
    assert.match(sim.host.command("AT:VER?"), /^AT:VER-/);
  });

  it("shows BCTS as DSR, and holds the module back with RTS", async () => {
    const sim = simulator("AT:FLOW-1");
    const port = await open(sim);
    assert.deepEqual(await call(port, "get"), { cts: true, dsr: false, dcd: false });
    await call(port, "set", { rts: false });
    let reply;
    const replied = ask(port, "AT:FLOW?").then((text) => (reply = text));
    while (!(await call(port, "get")).dsr);
    await elapse(sim, 100_000);
    assert.equal(reply, undefined);
    await call(port, "set", { rts: true });
    assert.equal(await replied, "AT:FLOW-1\r\n");
  });

  it("obeys the module's RTS only with rtscts", async () => {
    for (const rtscts of [true, false]) {
      const sim = simulator("AT:FLOW-1");
      sim.phone.open();
      sim.phone.stall(3_000_000);
      const port = await open(sim, { rtscts });
      port.write("x".repeat(30_000));
      await elapse(sim, 2_000_000);
      assert.equal((await call(port, "get")).cts, false);
      await call(port, "drain");
      await elapse(sim, 10_000_000);
      assert.equal(sim.phone.receive().length === 30_000, rtscts);
    }
  });

  it("holds the module back with rtscts while the program does not read", async () => {
    const sim = simulator("AT:FLOW-1");
    sim.phone.open();
    await elapse(sim, 100_000);
    const port = await open(sim, { rtscts: true });
    sim.host.receive();
    sim.phone.send(`${"x".repeat(7000)}.`);
    await elapse(sim, 5_000_000);
    assert.ok(sim.host.receive().length < 5000);
    assert.equal((await reads(port, /\.$/)).length, 7001);
  });

  it("drops what is unsent at a flush", async () => {
    const sim = simulator();
    const port = await open(sim);
    port.write("x".repeat(1000));
    await call(port, "flush");
    assert.equal(sim.host.queued, 1);
  });

  it("opens one port at a time, and refuses what it cannot do", async () => {
    const sim = simulator();
    const binding = createBinding(sim, { path: "COM7" });
    assert.equal((await binding.list())[0].path, "COM7");
    await assert.rejects(open(sim, {}, binding), /No such file or directory, cannot open module/);
    await assert.rejects(open(sim, { parity: "even" }), /no parity.*not supported/);
    await assert.rejects(open(sim, { xon: true }), /XON.*not supported/);
    await assert.rejects(open(sim, { baudRate: -1 }), TypeError);
    const port = await open(sim, { path: "COM7" }, binding);
    await assert.rejects(open(sim), /Cannot lock port/);
    await assert.rejects(call(port, "set", { brk: true }), /not supported/);
    port.resume();
    await call(port, "close");
    await call(port, "open");
    assert.match(await ask(port, "AT:VER?"), /^AT:VER-/);
    assert.throws(() => createBinding({}), /takes a Simulator/);
  });

  it("is unplugged when the simulator closes", async () => {
    const sim = simulator();
    const port = await open(sim);
    await ask(port, "AT:VER?");
    sim.close();
    assert.equal((await once(port, "close"))[0].disconnected, true);
  });

  it("says so if it waits for a simulator that is paused", async () => {
    const sim = simulator();
    sim.pause();
    const port = await open(sim);
    const reply = ask(port, "AT:VER?");
    await warnings.next();
    assert.match(warnings[0], /call play\(\)/);
    sim.play();
    assert.match(await reply, /^AT:VER-/);
  });
});
