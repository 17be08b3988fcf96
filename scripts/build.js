// Builds dist/: the command, the library with its declarations, the firmware's bundle and the two web pages.

import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { build } from "esbuild";
import { script, SCRIPTS } from "../hosts/desktop/engines/bundle.js";
import { ASSETS } from "../tools/simulator/panel/assets.js";
import { WEB_ASSETS } from "../tools/web/assets.js";
import { buildLibrary } from "./build/library.js";
import { buildTypes } from "./build/types.js";

const root = resolve(import.meta.dirname, "..");
const { values } = parseArgs({ options: { out: { type: "string" }, "no-types": { type: "boolean" } } });
const dist = values.out ? join(resolve(values.out), "dist") : join(root, "dist");

rmSync(dist, { recursive: true, force: true });

// All chunks lie in one folder, so that each finds the scripts beside itself.
await build({
  absWorkingDir: root,
  entryPoints: { cli: "tools/cli/main.ts" },
  outdir: dist,
  bundle: true,
  splitting: true,
  packages: "external",
  platform: "node",
  format: "esm",
  target: "node20",
});
await buildLibrary(root, dist);
for (const name of Object.keys(SCRIPTS)) writeFileSync(join(dist, name), script(name));
for (const [name, { make }] of Object.entries(ASSETS)) writeFileSync(join(dist, name), make());
mkdirSync(join(dist, "web"));
for (const [name, { make }] of Object.entries(WEB_ASSETS)) writeFileSync(join(dist, "web", name), make());

if (!values["no-types"]) buildTypes(root, dist);
