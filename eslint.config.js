import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";
import firmware from "./scripts/eslint-firmware.js";

export default defineConfig(
  { ignores: ["dist", "coverage", "tests/fixtures"] },
  js.configs.recommended,
  {
    files: ["**/*.ts"],
    extends: [tseslint.configs.strict],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  { files: ["**/*.{js,cjs,mjs}"], languageOptions: { globals: { ...globals.node } } },
  { files: ["tests/**", "examples/**"], languageOptions: { globals: { ...globals.mocha } } },
  { files: ["examples/*.test.cjs"], languageOptions: { globals: { ...globals.jest } } },
  {
    files: ["modules/**/*.ts"],
    plugins: { firmware },
    languageOptions: { ecmaVersion: 2022, parserOptions: { lib: ["es2022"] } },
    rules: {
      "firmware/imports-only-itself": "error",
      "firmware/no-module-state": "error",
      "firmware/only-what-the-chip-has": "error",
      "no-undef": "error",
      "no-restricted-properties": ["error", { property: "toUpperCase" }, { property: "toLowerCase" }],
      "no-restricted-globals": ["error", "globalThis", "Promise", "Date", "RegExp", "Map", "Set", "JSON"],
    },
  },
);
