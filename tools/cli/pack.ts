import { Option, type Command } from "commander";
import { SILICON_IDS } from "../../modules/update/header.js";
import type { PackOptions } from "../images/pack.js";

export function register(program: Command): void {
  program
    .command("pack")
    .description("sign a firmware, as a .cyacd update file")
    .addOption(new Option("--target <name>", "what it runs on").choices(Object.keys(SILICON_IDS)).makeOptionMandatory())
    .requiredOption("--key <file>", "the private key")
    .option("--input <file>", "Intel HEX for the chip; for sim, a bundle in place of this package's firmware")
    .option("--firmware-version <M.N>", "what its AT:VER? says")
    .addOption(new Option("--version <M.N>").hideHelp().conflicts("firmwareVersion"))
    .requiredOption("--out <file>", "the .cyacd file to write")
    .action(async ({ version, ...options }: PackOptions & { version?: string }) => {
      const { pack } = await import("../images/pack.js");
      console.log(pack({ firmwareVersion: version, ...options }).join("\n"));
    });
}
