import type { Writable } from "node:stream";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { checkOutput, parseFile, replaceFile } from "../../images/files.js";
import { likelyRates, sayTo, withLine, type PortFlags, type Say } from "../module/reach.js";
import { RemoteModule } from "../module/remote-module.js";
import { parseSettings } from "./file.js";
import { loadSettings, type LoadOptions } from "./load.js";
import { copySettings } from "./save.js";

function withModule<Result>(
  flags: PortFlags,
  say: Say,
  work: (module: RemoteModule) => Promise<Result>,
): Promise<Result> {
  const rates = likelyRates(flags);
  return withLine(flags, async (line) => {
    const module = await RemoteModule.find(line, ...rates);
    say(`Found ${module.description}, at ${line.baud} baud.`);
    return work(module);
  });
}

export async function saveCommand(path: string, flags: PortFlags, output: Writable): Promise<void> {
  checkOutput(path, "settings");
  const say = sayTo(output);
  const { text, holdsSecret, warnings } = await withModule(flags, say, copySettings);
  replaceFile(path, "settings", text, { secret: holdsSecret });
  say(`Wrote ${path}.${holdsSecret ? " It holds the verify code or the passkey, so keep it private." : ""}`);
  warnings.forEach(say);
}

/** Checks the whole file before it opens the port. */
export async function loadCommand(path: string, flags: PortFlags & LoadOptions, output: Writable): Promise<void> {
  const file = parseFile(path, parseSettings);
  const say = sayTo(output);
  const lines = await withModule(flags, say, (module) =>
    loadSettings(module, file, flags).catch((error: unknown) => {
      throw error instanceof UserError ? new UserError(`${path}: ${error.message}`) : error;
    }),
  );
  lines.forEach(say);
}
