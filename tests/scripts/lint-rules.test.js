import assert from "node:assert/strict";
import { ESLint } from "eslint";

describe("the lint rules of modules/", () => {
  const eslint = new ESLint();
  async function brokenRules(code) {
    const [{ messages }] = await eslint.lintText(code, { filePath: "modules/at/example.ts" });
    return [...new Set(messages.map(({ ruleId }) => ruleId))];
  }

  const REFUSED = {
    "firmware/imports-only-itself": ['import "node:fs";', 'import "timer";', 'export * from "../../hosts/xs/link.js";'],
    "firmware/no-module-state": [
      "export let count = 0; count++;",
      "export const seen = new Uint8Array(1);",
      "export const bytes = Uint8Array.of(1);",
      "export const list = [1];",
      'import * as bytes from "../bytes.js"; export const end = bytes.CR;',
      "export const table = Object.freeze({ row: [1] });",
      "export const pattern = /a/g;",
      "export class Part { static made = 0; size = 1; }",
    ],
    "no-restricted-globals": ["export const make = (): object => new Map();"],
    "no-restricted-properties": ["export const shout = (text: string): string => text.toUpperCase();"],
    "no-undef": ["export const leave = (): void => process.exit();", 'export const say = (): void => trace("");'],
  };
  for (const [rule, samples] of Object.entries(REFUSED)) {
    for (const code of samples) it(`refuse ${code}`, async () => assert.deepEqual(await brokenRules(code), [rule]));
  }

  it("allow frozen tables, and state in instances", async () => {
    const code = `import { frozen } from "../frozen.js";
      export const TABLE = frozen({ row: [1, { make: () => new Uint8Array(1) }] });
      export class Part { bytes = new Uint8Array(1); }`;
    assert.deepEqual(await brokenRules(code), []);
  });
});
