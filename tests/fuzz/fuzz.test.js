import assert from "node:assert/strict";
import { fuzz, TARGETS } from "./fuzz.js";

describe("fuzzing, under a cap on time and memory", () => {
  for (const target of Object.keys(TARGETS)) {
    it(target, async () => {
      const report = await fuzz(target, 1);
      assert.ok(!report, report);
    });
  }
});
