import type { Command } from "commander";

export function register(program: Command): void {
  program
    .command("inspect")
    .description("check and describe an update file, or print a public key as a setting for mcconfig")
    .argument("<file>", "a .cyacd file, or a public key")
    .option("--public-key <file>", "check the signature too; the exit status is 1 if it does not fit")
    .action(async (file: string, options: { publicKey?: string }) => {
      const { inspect } = await import("../images/inspect.js");
      const { lines, passed } = inspect(file, options.publicKey);
      console.log(lines.join("\n"));
      if (!passed) process.exitCode = 1;
    });
}
