import assert from "node:assert/strict";
import { join } from "node:path";
import { transformSync } from "esbuild";
import ts from "typescript";
import { Simulator } from "../../../../hosts/desktop/index.js";
import { ROOT } from "../../../support/world.js";

describe("the API in TypeScript", () => {
  it("compiles right programs, and no misspelt name", () => {
    const file = join(import.meta.dirname, "typed-program.ts");
    const { options } = ts.convertCompilerOptionsFromJson(
      { strict: true, target: "es2022", module: "nodenext", lib: ["es2023", "dom"], types: ["node"], noEmit: true },
      ROOT,
    );
    const program = ts.createProgram([file], { ...options, typeRoots: [join(ROOT, "node_modules/@types")] });
    const errors = ts.getPreEmitDiagnostics(program, program.getSourceFile(file));
    assert.deepEqual(
      errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n")),
      [],
    );
  });

  const { code } = transformSync("{ using sim = made; sim.start(); }", { target: "es2022" });
  const sandboxSymbol = { for: Symbol.for };
  for (const [name, symbol] of [
    ["Node", Symbol],
    ["a sandbox without Symbol.dispose", sandboxSymbol],
  ]) {
    it(`closes at the end of a \`using\` block, in ${name}`, () => {
      const sim = new Simulator();
      new Function("made", "Symbol", code)(sim, symbol);
      assert.throws(() => sim.run(1), /closed/);
    });
  }
});
