import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import path from "node:path";
import fc from "fast-check";
import { scratchDirectory } from "../../../support/images.js";
import { read, ROOT } from "../sources.js";

const ENGINE = path.join(ROOT, "hosts/nrf52/engine");
const samplesOf = (arbitrary) => fc.sample(arbitrary, { numRuns: 1000, seed: 1 });

describe("the chip's stand-ins for parts of XS and the C library", () => {
  it("are exactly those that the linker is told of", () => {
    const listed = read("hosts/nrf52/build.mk")
      .match(/^REPLACED = ((?:.*\\\n)*.*)/m)[1]
      .match(/\w+/g);
    const sources = ["replacements.c", "memory.c"].map((name) => read(`hosts/nrf52/engine/${name}`)).join("");
    assert.deepEqual(sources.match(/(?<=__wrap_)\w+/g).sort(), listed.sort());
  });

  describe("compiled for this computer", () => {
    const inScratch = scratchDirectory();
    const run = (...words) =>
      String(execFileSync(inScratch("trials"), words))
        .trimEnd()
        .split("\n");

    before(function () {
      const sources = [path.join(import.meta.dirname, "trials.c"), `${ENGINE}/number_text.c`, `${ENGINE}/memory.c`];
      const flags = ["-O2", "-fno-builtin", "-ffp-contract=off", "-Wall", "-Werror", "-I", ENGINE];
      const { error, status, stderr } = spawnSync("cc", [...flags, "-o", inScratch("trials"), ...sources, "-lm"]);
      if (error && !process.env.CI) {
        console.log("    skipped: needs a C compiler, as cc");
        this.skip();
      }
      assert.equal(status, 0, String(error ?? stderr));
    });

    function printsAsNode(job, values) {
      const cases = [2, 10, 16, 36].flatMap((radix) => values.map((value) => [value, radix]));
      const expected = cases.map(([value, radix]) => value.toString(radix));
      assert.deepEqual(run(job, ...cases.map((pair) => pair.join("/"))), expected);
    }

    it("print 32-bit integers as JavaScript does", () => {
      printsAsNode("integer", [0, -1, 2 ** 31 - 1, -(2 ** 31), ...samplesOf(fc.integer())]);
    });

    it("print all other whole numbers as JavaScript does", () => {
      const edges = [0, NaN, Infinity, -Infinity, 2 ** 32, Number.MAX_SAFE_INTEGER, Number.MIN_SAFE_INTEGER];
      printsAsNode("number", [...edges, ...samplesOf(fc.maxSafeInteger())]);
    });

    it("refuse to print a fraction or an inexact number, rather than get it wrong", () => {
      assert.deepEqual(run("number", "0.5/10", "-1.25/16", `${2 ** 53}/10`, "1e300/2"), Array(4).fill("refused"));
    });

    it("read any text as Number does", () => {
      const edges = [
        "-0",
        "007",
        "1.",
        ".5",
        ".",
        "1e",
        "1e999",
        "1e-999",
        "0e999",
        "0x",
        "0XfF",
        "-0x1",
        "0b12",
        "0o17",
      ];
      const names = ["Infinity", "-Infinity", "+Infinity", "Inf", "NaN", "9007199254740991", "1_000", "1\u00e9"];
      const texts = [...edges, ...names, ...samplesOf(fc.stringMatching(/^[-+]?[0-9.]{1,8}([-+eExb]{1,2}[0-9]?)?$/))];
      const values = run("read", ...texts).map((line) => Number(line.replace("inf", "Infinity")));
      texts.forEach((text, at) => assert.equal(values[at], Number(text), text));
    });

    it("fill and move memory as the C library does, at every offset, overlap and length", () => {
      assert.deepEqual(run("memory"), [String(48 ** 3)]);
    });
  });
});
