// Loaded first by `npm run test:xsbug`: the tests then run on the SDK's build alone.
import { readdirSync, statSync } from "node:fs";
import { createMcsimEngine, findMcsim } from "../../hosts/desktop/engines/mcsim.js";
import { reuseProcesses } from "../../hosts/desktop/engines/piped-engine.js";
import { UserError } from "../../hosts/desktop/base/errors.js";

process.env.HF_BL100_ENGINES = "mcsim";

function sourcesNewerThan(file) {
  const root = new URL("../../", import.meta.url);
  const inFolder = (folder) => readdirSync(new URL(folder, root), { recursive: true }).map((name) => folder + name);
  const sources = ["main.ts", ...inFolder("modules/"), ...inFolder("hosts/xs/")];
  const built = statSync(file).mtimeMs;
  return sources.filter((source) => /\.(ts|c)$/.test(source) && statSync(new URL(source, root)).mtimeMs > built);
}

try {
  const { library } = findMcsim();
  const newer = sourcesNewerThan(library);
  console.log(`Testing ${library}`);
  if (newer.length) console.warn(`Warning: that build is older than ${newer.join(", ")}. Run mcconfig again.`);
  // If it cannot start, say so once, and not for every test.
  reuseProcesses();
  createMcsimEngine().close();
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  console.error(error.message);
  process.exit(1);
}
