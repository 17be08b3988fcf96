import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { figureNamesIn, PAGE, withFigures } from "../../scripts/benchmark/chip/page.js";
import { estimateCurrents } from "../../scripts/benchmark/chip/power.js";
import { WORKLOADS } from "../../scripts/benchmark/chip/workloads.js";
import { refusal } from "../support/images.js";

describe("the chip's benchmark", () => {
  it("gives exactly the figures that the performance page has, each once", () => {
    const names = Object.entries(WORKLOADS).flatMap(([name, { figures }]) =>
      Object.keys(figures).map((key) => `${name}.${key}`),
    );
    assert.deepEqual(figureNamesIn(readFileSync(PAGE, "utf8")).sort(), names.sort());
  });

  it("replaces only the figures that it measured, and refuses one that has no row", () => {
    const page = (first) => `| One | ${first} | 349 | \`a.one\` |\n| Two | 2 ms | \`a.two\` |\n`;
    assert.equal(withFigures(page("1 ms"), [["a.one", "7 ms"]]), page("7 ms"));
    assert.throws(() => withFigures(page(""), [["a.three", "3"]]), refusal(/no row for a.three/));
  });

  it("charges the workaround for erratum 246 to the time in which the chip is active", () => {
    const awake = { awakeUsPerSecond: 1000 };
    const { erratum246, radioOff } = estimateCurrents({ advertising: awake, connection: awake });
    // Two events of 2.39 ms and 1 ms awake in each second, at 40 µA.
    assert.deepEqual([erratum246.toFixed(4), radioOff.toFixed(2)], ["0.2312", "6.50"]);
  });
});
