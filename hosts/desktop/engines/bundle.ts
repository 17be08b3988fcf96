import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { BUNDLE_GLOBAL } from "./engine.js";

/** Self-contained scripts, by their names in the built package. */
export const SCRIPTS = {
  "firmware.js": { entry: "modules/firmware.ts", globalName: BUNDLE_GLOBAL },
  "xsnap.js": { entry: "hosts/xs/xsnap.ts", globalName: undefined },
};

type ScriptName = keyof typeof SCRIPTS;

const loaded: Partial<Record<ScriptName, string>> = {};

/** This package's firmware, for either engine. */
export function firmwareBundle(): string {
  return script("firmware.js");
}

/** The board's end inside xsnap. */
export function xsnapScript(): string {
  return script("xsnap.js");
}

/** The built package holds it. A checkout makes it from the sources, once for each process. */
export function script(name: ScriptName): string {
  const { entry, globalName } = SCRIPTS[name];
  const built = !new URL(import.meta.url).pathname.endsWith(".ts");
  return (loaded[name] ??= built
    ? readFileSync(new URL(name, import.meta.url), "utf8")
    : buildBundle(entry, globalName));
}

export function buildBundle(entry: string, globalName?: string): string {
  const esbuild = createRequire(import.meta.url)("esbuild") as typeof import("esbuild");
  const { outputFiles } = esbuild.buildSync({
    absWorkingDir: fileURLToPath(new URL("../../..", import.meta.url)),
    entryPoints: [entry],
    globalName,
    bundle: true,
    format: "iife",
    target: "es2022",
    write: false,
  });
  return outputFiles[0].text;
}
