import { Option, type Command } from "commander";
import type { CheckFlags } from "../client/check/command.js";
import { INTERRUPTED_STATUS } from "./interruption.js";
import { withPortFlags } from "./port-flags.js";

export function register(program: Command): void {
  withPortFlags(program.command("check"))
    .description("test a module, ours or an original, through its serial port and its radio")
    .addOption(new Option("--radio", "test the radio too, through the system's Bluetooth"))
    .addOption(new Option("--adapter <name>", "test it through this Bluetooth adapter of Linux, such as hci0"))
    .addOption(
      new Option("--hci <host:port>", "test it through a controller that speaks H4 over TCP").conflicts("adapter"),
    )
    .addOption(new Option("--wakeup <line>", "the port's line that is wired to WAKEUP").choices(["dtr"]))
    .option("--all", "also do what restarts the module or writes its flash")
    .option("--report <file>", "write the results to this file too, for a bug report")
    .action(async (flags: CheckFlags) => {
      const { checkCommand } = await import("../client/check/command.js");
      const { outcomes, interrupted } = await checkCommand(flags, program.version() ?? "", process.stdout);
      if (outcomes.some(({ verdict }) => verdict === "failed")) process.exitCode = 1;
      else if (interrupted) process.exitCode = INTERRUPTED_STATUS;
    });
}
