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
    "firmware/only-what-the-chip-has": [
      "export const square = (side: number): number => side ** 2;",
      "export function attempt(work: () => void): void { try { work(); } catch { work(); } }",
      "export async function later(): unknown {}",
      "export function* count(): unknown { yield 1; }",
      "export const isHex = (text: string): boolean => /^[0-9a-f]+$/.test(text);",
      "export const big = (): unknown => 1n;",
      "export const volts = (value: number): string => value.toFixed(2);",
      "export const read = (text: string): number => parseFloat(text);",
      "export const ordered = (bytes: Uint8Array): Uint8Array => bytes.sort();",
      "export const watched = (): object => new Proxy({}, {});",
    ],
    "no-restricted-globals": ["export const make = (): object => new Map();"],
    "no-restricted-properties": ["export const shout = (text: string): string => text.toUpperCase();"],
    "no-undef": ["export const leave = (): void => process.exit();", 'export const say = (): void => trace("");'],
  };
  for (const [rule, samples] of Object.entries(REFUSED)) {
    for (const code of samples) it(`refuse ${code}`, async () => assert.deepEqual(await brokenRules(code), [rule]));
  }

  it("allow frozen tables, any arithmetic while loading, and state in instances", async () => {
    const code = `import { frozen } from "../frozen.js";
      export const TABLE = frozen({ row: [1, { make: () => new Uint8Array(1) }] });
      export const LIMIT = 2 ** 32;
      export class Part { bytes = new Uint8Array(1); }`;
    assert.deepEqual(await brokenRules(code), []);
  });
});
