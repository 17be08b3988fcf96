import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { installedProject, run, runTool } from "./installed.js";

const IMPORTS = `import * as imported from "../user/imported.js"; import scenario from "../user/scenario.cjs";`;
const BY_IMPORT = `${IMPORTS} it("works", () => scenario(imported));`;
const BY_REQUIRE = `it("works", () => require("../user/scenario.cjs")(require("../user/required.cjs")));`;
const MIXED = `${IMPORTS}
  import assert from "node:assert/strict";
  import required from "../user/required.cjs";
  it("is one library", () => assert.deepEqual({ ...imported }, required));`;

describe("the installed package, under", function () {
  this.timeout(300_000);
  let project;
  before(async () => (project = await installedProject()));

  /** Writes test files into a folder of their own, and returns their paths. */
  function write(folder, files) {
    mkdirSync(join(project, folder));
    for (const [name, text] of Object.entries(files)) writeFileSync(join(project, folder, name), text);
    return Object.keys(files).map((name) => `${folder}/${name}`);
  }

  it("mocha", async () => {
    const files = write("mocha", { "import.js": BY_IMPORT, "require.cjs": BY_REQUIRE, "mixed.js": MIXED });
    assert.match(await runTool(project, "mocha", ["--timeout", "0", ...files]), /3 passing/);
  });

  it("node:test", async () => {
    const files = write("node", {
      "import.js": `import { it } from "node:test"; ${BY_IMPORT}`,
      "require.cjs": `const { it } = require("node:test"); ${BY_REQUIRE}`,
    });
    assert.match(await run(project, process.execPath, ["--test", ...files]), /pass 2\n/);
  });

  it("Vitest, with and without jsdom and fake timers", async () => {
    const files = write("vitest", {
      "node.test.js": BY_IMPORT,
      "dom.test.js": `// @vitest-environment jsdom\nvi.useFakeTimers(); ${BY_IMPORT}`,
    });
    const flags = ["run", "--globals", "--testTimeout=0", "--maxWorkers=1"];
    assert.match(await runTool(project, "vitest", [...flags, ...files]), /Tests +2 passed \(2\)/);
  });

  it("a default Jest, with and without jsdom and fake timers", async () => {
    const files = write("jest", {
      "node.test.cjs": BY_REQUIRE,
      "dom.test.cjs": `/** @jest-environment jsdom */\njest.useFakeTimers(); ${BY_REQUIRE}`,
    });
    const output = await runTool(project, "jest", ["--runInBand", "--testTimeout=200000", ...files]);
    assert.match(output, /Tests: +2 passed, 2 total/);
  });
});
