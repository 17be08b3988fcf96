import assert from "node:assert/strict";
import { checkModule } from "../../../../tools/client/check/run.js";
import { VirtualCentral } from "../virtual-central.js";

/** Every flag. */
export const thorough = (desk) => ({ all: true, wakeup: "dtr", central: new VirtualCentral(desk) });

/** Checks the module, which must take under 2 minutes and leave it as it was: in use, on the air and in flash. */
export async function check(desk, options = {}, saved = undefined) {
  const state = () => {
    const { settings, unsaved, state, bonds } = desk.sim.snapshot();
    return { settings, unsaved, state, bonds, onAir: desk.sim.phone.scan() };
  };
  const [before, start, { flashOps }] = [state(), desk.sim.now, desk.sim.stats()];
  let boots = 0;
  desk.sim.on("boot", () => boots++);
  const lines = [];
  const { outcomes, interrupted } = await checkModule(desk.line(), options, (line) => lines.push(line));
  const text = lines.join("\n");

  assert.ok(desk.sim.now - start < 120e6, "it takes under 2 minutes of the module's time");
  assert.deepEqual(state(), before, text);
  if (!options.all) assert.deepEqual([boots, desk.sim.stats().flashOps], [0, flashOps]);
  if (saved) assert.deepEqual(desk.savedSettings(), saved);
  const named = (wanted) => outcomes.filter(({ verdict }) => verdict === wanted).map(({ name }) => name);
  const [passed, failed, differs, skipped] = ["passed", "failed", "differs", "skipped"].map(named);
  return { text, interrupted, passed, failed, differs, skipped };
}
