import assert from "node:assert/strict";
import { Simulator } from "../../../../hosts/desktop/index.js";
import { engines } from "../../../support/engines.js";

/** A firmware whose start runs `body`, with `board` and `say(text)` in scope. */
function firmwareThat(body) {
  return `var firmware = { startFirmware(board) {
    board.uart.configure({ baud: 115200, flow: false, bctsActiveLevel: 0, burstGapUs: 1000 });
    const say = (text) => board.uart.write(Uint8Array.from(text, (c) => c.charCodeAt(0)), text.length, 0);
    ${body};
    return { snapshot: () => ({}) };
  } };`;
}

(engines.includes("xs") ? describe : describe.skip)("the xs engine", () => {
  let sim;
  afterEach(() => sim.close());

  function power(body, engine = "xs") {
    sim = new Simulator({ engine, firmware: body === undefined ? undefined : firmwareThat(body) });
    sim.power(true);
  }

  it("is XS", () => {
    power(`say(typeof Compartment + " " + typeof process)`);
    sim.run(100_000);
    assert.equal(sim.host.receiveText(), "function undefined");
  });

  it("gives the same events, at the same times, and the same snapshot as Node", () => {
    const data = Uint8Array.from({ length: 9000 }, (_, index) => index * 7);
    const [onNode, onXs] = ["node", "xs"].map((engine) => {
      power(undefined, engine);
      sim.run(100_000);
      sim.host.send("AT:ADV-03FF80FE\r\nAT:SAVE\r\n");
      sim.run(500_000);
      sim.phone.open();
      for (let round = 0; round < 2; round++) {
        sim.host.send(data);
        sim.phone.send(data);
        sim.run(5_000_000);
      }
      const seen = { events: sim.takeEvents(), snapshot: sim.snapshot() };
      sim.close();
      return seen;
    });
    assert.ok(onNode.snapshot.toPhone.passed > 8192);
    assert.deepEqual(onXs, onNode);
  });

  it("keeps nothing through a restart", () => {
    power(`say(String(globalThis.mark) + " " + [].mark + ";");
      globalThis.mark = 1;
      try { Array.prototype.mark = 1; } catch {}`);
    sim.run(100_000);
    sim.reset();
    sim.run(100_000);
    assert.equal(sim.host.receiveText(), "undefined undefined;undefined undefined;");
  });

  const later = (code) => `board.clock.createAlarm(() => { ${code} }).set(5)`;
  for (const [what, body, message, cause] of [
    ["an exception at the start", `throw new Error("no lück")`, /crashed: no lück/, "software"],
    ["an exception in a callback", later(`throw new RangeError("too late")`), /crashed: too late/, "software"],
    ["a thrown string", later(`throw "plain"`), /crashed: plain/, "software"],
    ["a syntax error", `}`, /crashed: .*missing|crashed: .*invalid/, "software"],
    ["endless recursion", `(function again() { again(); again(); })()`, /crashed: XS ran out of stack/, "software"],
    ["an endless loop", `for (;;) try { for (;;); } catch {}`, /hung/, "watchdog"],
    ["endless questions to the board", later(`for (;;) board.uart.unsent()`), /hung/, "watchdog"],
    ["endless orders to the board", later(`for (;;) board.uart.holdHost(true)`), /hung/, "watchdog"],
  ]) {
    it(`reports ${what}, and restarts`, () => {
      power(body);
      sim.waitFor("boot");
      assert.match(sim.waitFor("fault").message, message);
      assert.equal(sim.waitFor("boot").cause, cause);
    });
  }

  it("counts the firmware's steps, and hardly any of the pipe's", () => {
    const stepsOf = (statement) => {
      power(`const none = { unsent() {} }; for (let i = 0; i < 1000; i++) ${statement}`);
      sim.run(100_000);
      const { xsSteps } = sim.stats();
      sim.close();
      return xsSteps;
    };
    const local = stepsOf("none.unsent()");
    const piped = stepsOf("board.uart.unsent()");
    assert.ok(local > 10_000 && local < 40_000, `${local}`);
    assert.ok(piped > local && piped < 1.5 * local, `${piped} against ${local}`);
    assert.equal(stepsOf("board.uart.unsent()"), piped);
  });
});
