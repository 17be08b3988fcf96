import assert from "node:assert/strict";
import { setImmediate as macrotask, setTimeout as sleep } from "node:timers/promises";
import { MAX_EVENTS_IN_PLAY } from "../../../../hosts/desktop/api/event-log.js";
import { useSimulator } from "./support.js";

const next = (sim, name) =>
  new Promise((resolve) => {
    const stop = sim.on(name, (event) => (stop(), resolve(event)));
  });

describe("a listener", () => {
  const started = useSimulator();

  it("hears each event at its time, and takes it from nobody", () => {
    const sim = started();
    const heard = [];
    for (const name of ["connected", "written"]) sim.on(name, ({ e, t }) => heard.push([e, sim.now - t <= 1]));
    sim.on("notify", ({ bytes }) => bytes.fill(0));
    sim.phone.open();
    sim.host.send("kept");
    sim.run(100_000);
    assert.deepEqual(heard, [
      ["connected", true],
      ["written", true],
      ["written", true],
    ]);
    assert.equal(sim.phone.receiveText(), "kept");
  });

  it("may drive the simulator, in the middle of a run", () => {
    const sim = started();
    sim.phone.open();
    sim.on("notify", ({ bytes }) => sim.phone.send(bytes));
    sim.on("params", () => assert.equal(sim.host.command("AT:CDL?"), "AT:CDL-00"));
    sim.run(10e6);
    sim.host.receive();
    sim.host.send("echo");
    sim.run(200_000);
    assert.equal(sim.host.receiveText(), "echo");
  });

  it("cannot take the answer that a call waits for", () => {
    const sim = started();
    for (const name of ["uart", "connected", "written"]) sim.on(name, () => sim.takeEvents());
    sim.phone.open();
    assert.match(sim.host.command("AT:HELP"), /AT:REN.*AT:OK$/s);
  });

  it("stops when asked, even with a call due", () => {
    const sim = started();
    sim.on("boot", () => stop());
    const stop = sim.on("boot", assert.fail);
    sim.reset();
    assert.equal(sim.waitFor("boot", 0).e, "boot");
  });

  it("may close the simulator, which is told once", () => {
    const sim = started();
    let closes = 0;
    sim.on("close", () => closes++);
    sim.on("connected", () => sim.close());
    assert.throws(() => sim.phone.open(), /closed/);
    sim[Symbol.dispose]();
    assert.equal(closes, 1);
  });

  it("throws to the caller, and the others are still called", () => {
    const sim = started();
    let called = false;
    sim.on("boot", () => assert.fail("mine"));
    sim.on("boot", () => (called = true));
    assert.throws(() => sim.reset(), /mine/);
    assert.ok(called);
  });

  it("is told when the host's last stop bit has left", () => {
    const sim = started();
    const times = [];
    sim.on("sent", ({ t }) => times.push(t));
    const start = sim.now;
    sim.host.send("x".repeat(100), { baud: 10_000 });
    sim.run(50_000);
    assert.equal(sim.host.queued, 50);
    sim.run(100_000);
    sim.host.send("x".repeat(100), { baud: 10_000 });
    sim.run(1500);
    assert.equal(sim.host.discard(), 98);
    sim.run(100_000);
    assert.deepEqual(times, [start + 100_000, start + 152_000]);
  });

  it("needs an event that exists", () => {
    assert.throws(() => started().on("notfy", () => {}), /no event "notfy": did you mean "notify"/);
  });
});

describe("a playing simulator", () => {
  const started = useSimulator();

  for (const speed of [1, 50, Infinity]) {
    it(`carries data by itself at speed ${speed}, until it is paused`, async () => {
      const sim = started();
      sim.play({ speed });
      sim.phone.open();
      sim.host.send("hello");
      assert.equal(Buffer.from((await next(sim, "notify")).bytes).toString(), "hello");
      sim.pause();
      const { now } = sim;
      await sleep(5);
      assert.deepEqual([sim.now, sim.playing], [now, false]);
    });
  }

  it("is never ahead of real time", async () => {
    const sim = started();
    const [virtual, real] = [sim.now, performance.now()];
    sim.play();
    await new Promise((resolve) => sim.after(50_000, resolve));
    assert.ok(sim.now - virtual <= (performance.now() - real) * 1000);
  });

  it("stands still during synchronous code", () => {
    const sim = started();
    sim.play({ speed: 1000 });
    const { now } = sim;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3);
    assert.equal(sim.now, now);
  });

  it("skips an hour at infinite speed, and lets promises run before it goes on", async () => {
    const sim = started();
    const start = sim.now;
    sim.play({ speed: Infinity });
    sim.after(3600e6 + 5, () => {});
    await new Promise((resolve) => sim.after(3600e6, resolve));
    assert.equal(sim.now - start, 3600e6);
  });

  it("keeps only so many events that nobody takes, and says so", async () => {
    const sim = started();
    sim.play({ speed: Infinity });
    for (let count = 0; count < MAX_EVENTS_IN_PLAY + 10; count++) sim.reset();
    await macrotask();
    const [events, warnings] = sim.warnings.collect(() => sim.takeEvents());
    assert.ok(events.length < MAX_EVENTS_IN_PLAY);
    assert.match(warnings.join(), /older boot events were dropped/);
  });

  it("refuses a speed that is none", () => {
    for (const speed of [0, -1, NaN, "2"]) assert.throws(() => started().play({ speed }), /speed must be/);
  });
});
