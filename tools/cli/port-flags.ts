// What the commands that use a module's serial port share.
import type { Command } from "commander";
import { Interrupted } from "../client/clock.js";

/** As a shell reports a program that Ctrl-C has ended. */
export const INTERRUPTED_STATUS = 130;

export function withPortFlags(command: Command): Command {
  return command
    .requiredOption("--port <path>", "the module's serial port, such as /dev/ttyUSB0, COM3 or rfc2217://HOST:PORT")
    .option("--baud <rate>", "the rate to try first; the module's is found either way")
    .option("--timeout <seconds>", "how long to wait for each reply", "2");
}

export function reportInterruption(error: unknown): void {
  if (!(error instanceof Interrupted)) throw error;
  console.error("Interrupted. The module is as it was.");
  process.exitCode = INTERRUPTED_STATUS;
}
