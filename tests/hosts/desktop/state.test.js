import assert from "node:assert/strict";
import { cpSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Simulator } from "../../../hosts/desktop/index.js";
import { ROOT, temporaryDirectory, useCleanUp } from "../../support/world.js";
import { warningsOf } from "./api/support.js";

describe("the state directory", () => {
  const later = useCleanUp();
  let state;
  beforeEach(() => (state = join(temporaryDirectory(later), "new", "state")));

  function started() {
    const sim = new Simulator({ state });
    later(() => sim.close());
    sim.start();
    return sim;
  }

  it("keeps saved settings, and takes one simulator at a time", () => {
    const first = started();
    for (const line of ["AT:REN-Kept", "AT:SAVE", "AT:REN-Lost"]) first.host.command(line);
    assert.throws(started, /in use by a simulator/);
    first.close();
    assert.equal(started().host.command("AT:REN?"), "AT:REN-Kept");
  });

  it("opens format 1", () => {
    cpSync(join(ROOT, "tests/fixtures/state-1"), state, { recursive: true });
    assert.equal(started().host.command("AT:REN?"), "AT:REN-Format 1");
  });

  it("refuses a later format and a damaged page, and changes nothing", () => {
    cpSync(join(ROOT, "tests/fixtures/state-1"), state, { recursive: true });
    const files = readdirSync(state);
    writeFileSync(join(state, "flash-f2000.bin"), "short");
    assert.throws(started, /flash-f2000.bin is not a page of flash/);
    writeFileSync(join(state, "hf-bl100-state"), "2\n");
    assert.throws(started, /a newer hf-bl100/);
    writeFileSync(join(state, "hf-bl100-state"), "1".padEnd(5000));
    assert.throws(started, /should be a small file/);
    assert.deepEqual(readdirSync(state), files);
  });

  it("says when it cannot be made", () => {
    const file = join(temporaryDirectory(later), "file");
    writeFileSync(file, "");
    for (state of [file, join(file, "below")]) assert.throws(started, /^UserError: cannot keep state in/);
  });

  it("denies a save that it cannot store", () => {
    const sim = started();
    sim.host.command("AT:REN-Nowhere");
    rmSync(state, { recursive: true });
    const warnings = warningsOf(() => assert.equal(sim.host.command("AT:SAVE"), "AT:DENY"));
    assert.match(warnings.join(), /cannot keep state in/);
  });
});
