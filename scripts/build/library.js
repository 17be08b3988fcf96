// The library is one CommonJS file, which is all that a default Jest can load. Each entry point only passes on a part
// of it, so a program has one Simulator class and one UserError however it mixes `import` and `require`.

import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { ENTRY_POINTS } from "./entry-points.js";

export async function buildLibrary(root, dist) {
  const common = { absWorkingDir: root, bundle: true, platform: "node", target: "node20" };
  // A part is evaluated only once it is asked for.
  const parts = Object.entries(ENTRY_POINTS).map(
    ([name, source]) => `exports["${name}"] = () => require("./${source}.ts");`,
  );
  await build({
    ...common,
    stdin: { contents: parts.join("\n"), resolveDir: root },
    outfile: join(dist, "library.cjs"),
    // No package is external: @noble/ciphers is an ES module, which that Jest cannot load.
    format: "cjs",
    inject: ["scripts/build/node-globals.js"],
    define: { "import.meta.url": "moduleUrl" },
  });
  const license = new URL("LICENSE", import.meta.resolve("@noble/ciphers/aes.js"));
  copyFileSync(fileURLToPath(license), join(dist, "noble-ciphers.LICENSE"));

  for (const [name, source] of Object.entries(ENTRY_POINTS)) {
    const { metafile } = await build({
      ...common,
      entryPoints: [`${source}.ts`],
      format: "esm",
      write: false,
      metafile: true,
    });
    const [{ exports }] = Object.values(metafile.outputs);
    writeFileSync(join(dist, `${name}.cjs`), `module.exports = { ...require("./library.cjs")["${name}"]() };\n`);
    writeFileSync(
      join(dist, `${name}.js`),
      `import library from "./library.cjs";\n\nexport const { ${exports.join(", ")} } = library["${name}"]();\n`,
    );
  }
}
