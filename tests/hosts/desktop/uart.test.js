import assert from "node:assert/strict";
import fc from "fast-check";
import { bareWorld } from "../../support/world.js";

const CONFIG = { baud: 100_000, flow: false, bctsActiveLevel: 0, burstGapUs: 1000 };
const BYTE_US = 100;

/** A firmware that notes what it is told, and takes what it is offered unless `onOffer` does otherwise. */
function uartRig(config = {}, onOffer) {
  const heard = [];
  const rig = bareWorld(({ uart }) => {
    uart.listen({
      received(length, endsBurst) {
        heard.push(`${Buffer.from(uart.offered()).toString("latin1")}${endsBurst ? "|" : ""}`);
        if (!onOffer?.(length)) uart.skip(length);
      },
      dropped: (count, cause) => heard.push(`<${count} ${cause}>`),
      fenceReached: () => heard.push("<fence>"),
    });
    uart.configure({ ...CONFIG, ...config });
    uart.setChunkSize(4);
  });
  return Object.assign(rig, {
    heard,
    uart: rig.board.uart,
    send: (text, baud = CONFIG.baud, flow = false) => rig.world.line.send(Buffer.from(text, "latin1"), baud, flow),
    sent: () => Buffer.concat(rig.take("uart").map(({ bytes }) => bytes)).toString(),
    write: (text, leadUs = 0) => rig.uart.write(Buffer.from(text), text.length, leadUs),
  });
}

describe("virtual UART receiver", () => {
  it("offers chunks as they fill, and the rest when the burst ends", () => {
    const rig = uartRig();
    rig.send("abcdef");
    rig.run(6 * BYTE_US + 999);
    assert.deepEqual(rig.heard, ["abcd"]);
    rig.run(1);
    assert.deepEqual(rig.heard, ["abcd", "ef|"]);
  });

  it("offers the same, however time is cut into runs", () => {
    const bursts = fc.array(fc.tuple(fc.integer({ min: 1, max: 30 }), fc.integer({ min: 0, max: 5000 })));
    const play = (script, stepUs) => {
      const rig = uartRig();
      for (const [length, us] of script) {
        rig.send("x".repeat(length));
        for (let left = us; left > 0; left -= stepUs) rig.run(Math.min(left, stepUs));
      }
      rig.run(1e6);
      return rig.heard;
    };
    const property = (script, stepUs) => assert.deepEqual(play(script, stepUs), play(script, Infinity));
    fc.assert(fc.property(bursts, fc.integer({ min: 7, max: 900 }), property), { seed: 1, numRuns: 50 });
  });

  it("reports bytes at a rate over 3 % off as framing errors, in their place", () => {
    const rig = uartRig();
    rig.send("a", 102_900);
    rig.send("??", 103_100);
    rig.send("b");
    rig.run(5000);
    assert.deepEqual(rig.heard, ["a", "<2 framing>", "b|"]);
  });

  it("hears nothing while WAKEUP is high, or within 50 µs of its fall", () => {
    const rig = uartRig();
    rig.send("ab");
    rig.run(1.5 * BYTE_US);
    rig.world.module.pin("WAKEUP", 1);
    rig.run(500);
    rig.world.module.pin("WAKEUP", 0);
    rig.run(49);
    rig.send("cd");
    rig.run(5000);
    assert.deepEqual([rig.heard, rig.world.line.lost.wakeup], [["a|", "d|"], 2]);
  });

  it("holds a host that obeys RTS after the byte on the wire, and does not count that pause", () => {
    const rig = uartRig({ flow: true });
    rig.send("abc", CONFIG.baud, true);
    rig.run(BYTE_US / 2);
    rig.uart.holdHost(true);
    rig.run(50_000);
    assert.equal(rig.world.line.queued, 2);
    rig.uart.holdHost(false);
    rig.run(5000);
    assert.deepEqual(rig.heard, ["abc|"]);
  });

  it("offers the rest again after a flash operation", () => {
    const rig = uartRig({}, () => {
      if (rig.heard.length > 1) return false;
      rig.uart.skip(1);
      rig.board.flash.erase(0, () => rig.heard.push("<erased>"));
      return true;
    });
    rig.send("abc");
    rig.run(100_000);
    assert.deepEqual([rig.heard, rig.faults()], [["abc|", "<erased>", "bc|"], []]);
  });

  for (const [flow, lost] of [
    [false, 20_000 - 16_384],
    [true, 0],
  ]) {
    it(`${flow ? "raises RTS before" : "counts what is lost when"} its backlog fills`, () => {
      const rig = uartRig({ baud: 1e6, flow });
      const erase = (left) => left && rig.board.flash.erase(0, () => erase(left - 1));
      erase(3);
      rig.send("x".repeat(20_000), 1e6, true);
      rig.run(500_000);
      assert.deepEqual([rig.heard.join("").split("x").length - 1, rig.world.line.lost.overrun], [20_000 - lost, lost]);
    });
  }

  it("faults when offered bytes are left unread", () => {
    const rig = uartRig({}, () => true);
    rig.send("abcd");
    rig.run(5000);
    assert.deepEqual(rig.faults(), ["offered UART bytes were left unread"]);
  });
});

describe("virtual UART transmitter", () => {
  it("wraps output in BCTS, and reports a byte only after its stop bit", () => {
    const rig = uartRig();
    const start = rig.world.clock.now;
    rig.take("pin");
    rig.write("ab", 700);
    rig.run(700 + 2 * BYTE_US - 1);
    assert.deepEqual(
      rig.take("uart").map(({ t, bytes }) => [t - start, bytes.length]),
      [[700, 1]],
    );
    rig.run(1);
    assert.deepEqual(
      rig.take("pin").map(({ t, level }) => [t - start, level]),
      [
        [0, 0],
        [900, 1],
      ],
    );
  });

  it("finishes its byte when CTS rises, and waits", () => {
    const rig = uartRig({ flow: true });
    rig.write("abc");
    rig.run(BYTE_US / 2);
    rig.world.module.pin("CTS", 1);
    rig.run(10_000);
    assert.deepEqual([rig.sent(), rig.uart.unsent()], ["a", 2]);
    rig.world.module.pin("CTS", 0);
    rig.run(2 * BYTE_US);
    assert.equal(rig.sent(), "bc");
  });

  it("stands at each fence until it is resumed", () => {
    const rig = uartRig();
    rig.write("a");
    rig.uart.fence(0);
    rig.write("bc");
    rig.run(10_000);
    assert.deepEqual([rig.sent(), rig.heard], ["a", ["<fence>"]]);
    rig.uart.fence(1);
    rig.uart.resume(0);
    rig.run(10_000);
    assert.deepEqual([rig.sent(), rig.heard, rig.faults()], ["b", ["<fence>", "<fence>"], []]);
  });

  it("faults on a write that does not fit, and on a change of rate in mid-stream", () => {
    const rig = uartRig();
    assert.equal(rig.write("x".repeat(16_384)), 16_384);
    rig.write("y");
    rig.uart.configure(CONFIG);
    assert.match(rig.faults().join(), /did not fit.*did not stand at a fence/);
  });
});
