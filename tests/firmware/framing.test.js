import assert from "node:assert/strict";
import fc from "fast-check";
import { describeFirmware, RECEIVER_QUIRKS, wire } from "../support/driver.js";

const ANSWER = wire("CDL-00");

describeFirmware("telling commands from data", (test, withModule, isImage) => {
  /** Sends bursts with a pause after each, and returns what host and phone got. */
  function outcome(module, bursts, pauseMs = 10) {
    for (const burst of bursts) module.send(burst, pauseMs);
    return [module.output(250), module.packets()];
  }

  const CASES = {
    "CR LF ends a command": [["AT:CDL?\r\n"], ANSWER, []],
    "so does CR": [["AT:CDL?\r"], ANSWER, []],
    "so does LF": [["AT:CDL?\n"], ANSWER, []],
    "a late LF belongs to its CR": [["AT:CDL?\r", "\nAT:CDL?\n"], ANSWER + ANSWER, []],
    "a second LF does not": [["AT:CDL?\r\n\n"], ANSWER, ["\n"]],
    "commands may follow each other, and data them": [["AT:CDL?\rAT:CDL?\nAxe"], ANSWER + ANSWER, ["Axe"]],
    "a command may come in pieces": [["A", "T:C", "DL?", "\r"], ANSWER, []],
    "the prefix is upper case": [["At:CDL?\r\n"], "", ["At:CDL?\r\n"]],
    "a command after data in its burst is data": [["-AT:CDL?\r\n"], "", ["-AT:CDL?\r\n"]],
    "so is one after a false start": [["AAT:CDL?\r\n"], "", ["AAT:CDL?\r\n"]],
    "but a new burst may begin one": [["AT", "AT:CDL?\r\n"], ANSWER, ["AT"]],
    "held bytes keep their bursts": [["A", "T", ":x", "y"], "", ["A", "T", ":x", "y"]],
    "64 bytes can be a command": [[`AT:CDL?${" ".repeat(57)}\n`], ANSWER, []],
    "65 cannot": [[`AT:${"-".repeat(62)}\n`], "", [`AT:${"-".repeat(17)}`, "-".repeat(20), "-".repeat(20), "-----\n"]],
  };
  for (const [title, [bursts, output, packets]] of Object.entries(CASES)) {
    test(title, (module) => {
      module.connect();
      assert.deepEqual(outcome(module, bursts), [output, packets]);
    });
  }

  test("a command may pause 50 ms while a phone listens", (module) => {
    // The chip starts to count once it has dealt with the bytes, which takes it time.
    const tooLongMs = isImage ? 57 : 53;
    module.connect();
    assert.deepEqual(outcome(module, ["AT:CD", "L?\r\n"], 49), [ANSWER, []]);
    assert.deepEqual(outcome(module, ["AT:CD", "L?\r\n"], tooLongMs), ["", ["AT:CD", "L?\r\n"]]);
    assert.deepEqual(outcome(module, ["AT:CDL?\r", "\n"], tooLongMs), [ANSWER, ["\n"]]);
  });

  test(
    "bytes that come in time count, though a page erase outlasts the limit",
    { quirks: ["flash-busy"] },
    (module) => {
      module.configure("CDL-01");
      module.connect();
      assert.deepEqual(outcome(module, ["AT:SAVE\r", "\n"]), [wire("OK"), []]);
    },
  );

  test("the limit holds at 4800 baud, where the rest takes a while to arrive", (module) => {
    module.configure("BPS-4800");
    module.connect();
    assert.deepEqual(outcome(module, ["A", "T:CDL?    \r\n"], 49), [ANSWER, []]);
  });

  test("a command may pause 5 s otherwise", (module) => {
    assert.deepEqual(outcome(module, ["AT:CD", "L?\r"], 4990), [ANSWER, []]);
    assert.deepEqual(outcome(module, ["AT:CD", "L?\r"], 5010), ["", []]);
    assert.equal(module.counters().lostToPhone, 8);
  });

  test("bytes held from before a phone listened do not reach it", (module) => {
    module.send("AT:secret");
    module.connect();
    assert.deepEqual(outcome(module, ["new\r\n"]), ["", ["new\r\n"]]);
    assert.equal(module.counters().lostToPhone, 9);
  });

  test(
    "a burst ends between the short pause and the long one, at every rate",
    { quirks: RECEIVER_QUIRKS },
    (module) => {
      module.configure("FAST-1");
      module.connect();
      for (const baud of [4800, 9600, 19200, 38400, 57600, 115200, 1000000]) {
        module.configure(`BPS-${baud}`);
        const [short, long] = [Math.max(0.5, module.wireMs(2)) - 0.002, Math.max(1.5, module.wireMs(4)) + 0.002];
        assert.deepEqual(outcome(module, ["a", "b"], short), ["", ["ab"]], `${baud}`);
        assert.deepEqual(outcome(module, ["a", "b"], long), ["", ["a", "b"]], `${baud}`);
      }
    },
  );

  test("a command at the head of a long burst is answered within 50 ms", (module) => {
    module.configure("FAST-1", "BPS-4800");
    module.connect({ mtu: 247 });
    const lineEnd = module.sim.now + module.wireMs(9) * 1000;
    module.send(wire("CDL?") + "x".repeat(300));
    const delay = module.take("uart")[0].t - lineEnd;
    assert.ok(delay > 0 && delay < 50000, `${delay} µs`);
  });

  test("a framing error cancels its command, and is counted", (module) => {
    module.connect();
    module.sim.host.send("AT:CDL-");
    module.sim.host.send("0", { baud: 100000 });
    assert.deepEqual(outcome(module, ["5\r\n"]), ["", ["AT:CDL-5\r\n"]]);
    assert.deepEqual([module.ask("CDL?"), module.counters().lostToPhone], ["CDL-00", 1]);
  });

  it("any bursts without a whole command reach the phone unchanged, and commands among them are answered", () => {
    const piece = fc.oneof(
      fc.constantFrom("A", "T", ":", "AT", "AT:", "AT:ADV"),
      fc.string({ unit: fc.constantFrom(..."AT:x?\0\xff"), maxLength: 70 }),
    );
    const data = fc.record({
      burst: fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join("")),
      pauseMs: fc.constantFrom(0, 2, 30, 60),
    });
    const command = fc.record({ end: fc.constantFrom("\r", "\n", "\r\n"), cutAt: fc.nat(8) });
    const property = fc.property(fc.array(fc.oneof(data, command), { maxLength: 20 }), (steps) =>
      withModule((module) => {
        module.connect();
        for (const { burst, pauseMs, end, cutAt } of steps) {
          if (!end) module.send(burst, pauseMs);
          else {
            module.wait(60);
            module.send(`AT:CDL?${end}`.slice(0, cutAt), 20);
            module.send(`AT:CDL?${end}`.slice(cutAt), 0);
          }
        }
        assert.equal(module.output(1500), ANSWER.repeat(steps.filter(({ end }) => end).length));
        assert.equal(module.packets().join(""), steps.map(({ burst }) => burst ?? "").join(""));
      }),
    );
    fc.assert(property, { seed: 2, numRuns: isImage ? 15 : 60 });
  });
});
