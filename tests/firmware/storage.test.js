import assert from "node:assert/strict";
import fc from "fast-check";
import { describeFirmware, filler, wire } from "../support/driver.js";

const CHANGES = [
  "REN-Stored",
  "CIT-0010002010300",
  "TPL-35",
  "ADP-0100020013",
  "PID-0A0B",
  "CDL-09",
  "MAC-020000000001",
  "FAST-1",
  "ADVAL-0",
  "FLOW-1",
  "QUIET-1",
  "BCTS-1",
  "PROF-2",
  "SEC-2",
  "PASS-135790",
  "PAIR-0",
  "HOLD-1",
  "BPS-230400",
];
const queryOf = (change) => `${change.split("-")[0]}?`;

describeFirmware("stored settings", (test, withModule, isImage) => {
  test("SAVE keeps all of them", (module) => {
    module.configure(...CHANGES, "ADV-0AFF000102030405060708", "SAVE", "TPL-11");
    module.powerCycle();
    assert.deepEqual(
      CHANGES.map((change) => module.ask(queryOf(change))),
      CHANGES,
    );
    assert.equal(module.ask("ADV?"), "ADV-\n\xff\0\x01\x02\x03\x04\x05\x06\x07\x08");
  });

  test("RELD restores all but MAC, and answers at the old rate", (module) => {
    const factory = CHANGES.map((change) => (change.startsWith("MAC") ? change : module.ask(queryOf(change))));
    module.configure(...CHANGES, "SAVE");
    module.send(wire("RELD"), 700);
    assert.equal(module.take("uart")[0].baud, 230400);
    module.sim.host.baud = 115200;
    assert.deepEqual(
      CHANGES.map((change) => module.ask(queryOf(change))),
      factory,
    );
  });

  test("only a change writes flash", (module) => {
    module.configure("SAVE");
    assert.equal(module.sim.stats().flashOps, 0);
    module.configure("CDL-1", "SAVE");
    const { flashOps } = module.sim.stats();
    module.powerCycle();
    module.configure("CDL-2", "CDL-1", "SAVE");
    assert.equal(module.sim.stats().flashOps, flashOps);
  });

  test("commands and data behind a SAVE wait their turn", { quirks: ["flash-busy"] }, (module) => {
    module.connect();
    module.send(`${wire("CDL-1", "SAVE", "CDL-2")}AT:SAVE\rAT:CDL?\r${filler(900)}`, 500);
    assert.deepEqual(
      [module.output(), module.packets().join("")],
      [wire("OK", "OK", "OK", "OK", "CDL-02"), filler(900)],
    );
  });

  test("a flash that fails now and then is tried again", (module) => {
    // The first save begins with an erase, and the second with a write.
    for (const lead of [1, 2]) {
      module.sim.failFlash(2);
      module.configure(`CDL-${lead}`);
      assert.equal(module.ask("SAVE", 490), "OK");
    }
    module.powerCycle();
    assert.equal(module.ask("CDL?"), "CDL-02");
  });

  test("a flash that keeps failing is DENY, and keeps the old settings", (module) => {
    module.configure("CDL-1", "SAVE", "CDL-2");
    module.sim.failFlash(1000);
    assert.deepEqual(
      [module.ask("SAVE", 490), module.ask("RELD", 490), module.ask("CDL?")],
      ["DENY", "DENY", "CDL-02"],
    );
    module.powerCycle();
    assert.equal(module.ask("CDL?"), "CDL-01");
  });

  it("a power cut at every flash operation of a save leaves the old settings or the new", () => {
    const property = fc.property(fc.nat(40), (earlierSaves) =>
      withModule((module) => {
        const stored = () => `${module.ask("REN?")} ${module.ask("PID?")}`;
        const change = (count) => module.configure(`REN-n${count}`, `PID-${1000 + count}`);
        let count = 0;
        while (count++ < earlierSaves) module.configure(`REN-n${count}`, "SAVE");

        for (let after = 0, wasCut = true; wasCut; after++) {
          const before = stored();
          change(++count);
          module.sim.cut(after);
          const reply = module.ask("SAVE");
          wasCut = module.take("off").length > 0;
          module.sim.cut(null);
          module.powerCycle();
          const allowed = [`REN-n${count} PID-${1000 + count}`, ...(reply === "OK" ? [] : [before])];
          assert.ok(allowed.includes(stored()) && (wasCut || after > 0));
        }
      }),
    );
    // The examples are where a page is erased, or about to be.
    const examples = [[0], [15], [16], [31], [32]];
    fc.assert(property, { seed: 4, numRuns: isImage ? examples.length : 14, examples });
  });
});
