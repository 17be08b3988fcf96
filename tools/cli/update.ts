import { Option, type Command } from "commander";
import type { UpdateFlags } from "../client/update/command.js";
import { reportInterruption } from "./interruption.js";

export function register(program: Command): void {
  program
    .command("update")
    .description("update a module's firmware over BLE, by default through the system's Bluetooth")
    .argument("<file>", "a .cyacd file from `pack`")
    .option("--adapter <name>", "through this Bluetooth adapter of Linux, such as hci0")
    .addOption(new Option("--hci <host:port>", "through a controller that speaks H4 over TCP").conflicts("adapter"))
    .option("--name <name>", "the module with this name")
    .option(
      "--address <address>",
      "the module with this address or identifier; with neither, those in range are listed",
    )
    .option("--code <code>", "the module's verify code")
    .option("--passkey <digits>", "the passkey, if the module demands pairing; without it you are asked")
    .option("--public-key <file>", "check the file's signature with this key before sending it")
    .option("--force", "send a file that was built for another board")
    .option("--timeout <seconds>", "how long to wait for the module to advertise", "30")
    .action(async (file: string, flags: UpdateFlags) => {
      const { updateCommand } = await import("../client/update/command.js");
      await updateCommand(file, flags, process.stdout).catch(reportInterruption);
    });
}
