// One set of declarations, marked as CommonJS so that `import` and `require` both reach it and agree on every type.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { ENTRY_POINTS } from "./entry-points.js";

/** Lines that name a type of the libraries that the bindings stand in for. */
const NEEDS_A_LIBRARY = /^.*(from "(react-native-ble-plx|@serialport\/bindings-interface)"|\): Bluetooth;).*$/gm;
const IGNORE = "// @ts-ignore: without the library's own types, this one is `any`.";

export function buildTypes(root, dist) {
  const types = join(dist, "types");
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  const flags = ["-p", join(root, "scripts/build/tsconfig.json"), "--outDir", types];
  execFileSync(process.execPath, [tsc, ...flags], { stdio: "inherit" });
  writeFileSync(join(types, "package.json"), '{ "type": "commonjs" }\n');

  const edit = (file, change) => writeFileSync(join(types, file), change(readFileSync(join(types, file), "utf8")));
  for (const file of readdirSync(types, { recursive: true }).filter((name) => name.endsWith(".d.ts"))) {
    edit(file, (text) => text.replace(NEEDS_A_LIBRARY, `${IGNORE}\n$&`));
  }
  edit("hosts/desktop/api/simulator.d.ts", (text) => `/// <reference lib="esnext.disposable" />\n${text}`);
  edit(
    `${ENTRY_POINTS["web-bluetooth"]}.d.ts`,
    (text) => `${IGNORE}\n/// <reference types="web-bluetooth" />\n${text}`,
  );

  for (const [name, source] of Object.entries(ENTRY_POINTS)) {
    for (const ending of ["d.ts", "d.cts"]) {
      writeFileSync(join(dist, `${name}.${ending}`), `export * from "./types/${source}.js";\n`);
    }
  }
}
