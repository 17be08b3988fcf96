import type { Command } from "commander";
import type { PortFlags } from "../client/module/reach.js";
import type { LoadOptions } from "../client/settings/load.js";
import { reportInterruption } from "./interruption.js";
import { withPortFlags } from "./port-flags.js";

export function register(program: Command): void {
  const settings = program.command("settings").description("copy a module's settings to a file, or from one");
  withPortFlags(settings.command("save"))
    .description("write a module's settings to a text file")
    .argument("<file>", "the file to write")
    .action(async (file: string, flags: PortFlags) => {
      const { saveCommand } = await import("../client/settings/command.js");
      await saveCommand(file, flags, process.stdout).catch(reportInterruption);
    });
  withPortFlags(settings.command("load"))
    .description("give a module the settings in a file, save them, restart it and read them back")
    .argument("<file>", "a file from `settings save`")
    .option("--keep-address", "leave the module's own Bluetooth address, as for a batch")
    .action(async (file: string, flags: PortFlags & LoadOptions) => {
      const { loadCommand } = await import("../client/settings/command.js");
      await loadCommand(file, flags, process.stdout).catch(reportInterruption);
    });
}
