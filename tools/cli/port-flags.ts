// The flags of the commands that use a module's serial port.
import type { Command } from "commander";

export function withPortFlags(command: Command): Command {
  return command
    .requiredOption("--port <path>", "the module's serial port, such as /dev/ttyUSB0, COM3 or rfc2217://HOST:PORT")
    .option("--baud <rate>", "the rate to try first; the module's is found either way")
    .option("--timeout <seconds>", "how long to wait for each reply", "2");
}
