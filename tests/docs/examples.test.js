// Each ```js block runs alone, in a project that has a build of the package. A ```js fragment does not.
import assert from "node:assert/strict";
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { lastingDirectory, run, runTool } from "../package/installed.js";
import { ROOT } from "../support/world.js";
import { PAGES, tokensOf } from "./pages.js";

/** By the look of the code: a test for Jest, a test for mocha, or a program. */
function runnerOf(code) {
  const isTest = /^\s*(it|test|describe)\(/m.test(code) && !code.includes("node:test");
  const ending = /\brequire\(/.test(code) && !/^import /m.test(code) ? "cjs" : "js";
  if (!isTest) return { file: `example.${ending}`, start: (cwd, file) => run(cwd, process.execPath, [file]) };
  const [tool, ...flags] = /\b(expect\(|jest\.)/.test(code)
    ? ["jest", "--testTimeout=100000", "--runTestsByPath"]
    : ["mocha", "--timeout", "0"];
  return { file: `example.test.${ending}`, start: (cwd, file) => runTool(cwd, tool, [...flags, file]) };
}

describe("the docs' examples", () => {
  let project;
  before(async () => {
    // The package's own folder, from which it can be imported by its name, with all of this checkout's libraries.
    project = lastingDirectory();
    cpSync(join(ROOT, "package.json"), join(project, "package.json"));
    symlinkSync(join(ROOT, "node_modules"), join(project, "node_modules"));
    await run(ROOT, process.execPath, ["--import", "tsx", "scripts/build.js", "--out", project, "--no-types"]);
  });

  const blocks = PAGES.flatMap((page) =>
    tokensOf(page, "code")
      .filter(({ lang }) => /^(js|javascript|mjs|cjs)$/.test(lang))
      .map(({ text }, index) => ({ title: `${page}, block ${index + 1}`, code: text })),
  );

  it("are there", () => assert.ok(blocks.length > 0));

  for (const [number, { title, code }] of blocks.entries()) {
    it(`run: ${title}`, () => {
      const folder = join(project, `example-${number}`);
      const { file, start } = runnerOf(code);
      mkdirSync(folder);
      writeFileSync(join(folder, file), code);
      return start(folder, file);
    });
  }
});
