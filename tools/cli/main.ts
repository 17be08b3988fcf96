#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command } from "commander";
import { UserError } from "../../hosts/desktop/base/errors.js";
import * as check from "./check.js";
import * as flash from "./flash.js";
import * as inspect from "./inspect.js";
import * as keygen from "./keygen.js";
import * as pack from "./pack.js";
import * as settings from "./settings.js";
import * as sim from "./sim.js";
import * as update from "./update.js";
import * as web from "./web.js";

const { version, description } = createRequire(import.meta.url)("hf-bl100/package.json") as Record<string, string>;
const program = new Command("hf-bl100").description(description).version(version).showHelpAfterError("See --help.");
// Otherwise a --version among a command's flags would print the package's version, do nothing and report success.
const asksForVersion = process.argv.length === 4 && ["--version", "-V"].includes(process.argv[3]);
program.enablePositionalOptions(!asksForVersion);

for (const command of [sim, flash, check, settings, keygen, pack, inspect, update, web]) command.register(program);

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
}
