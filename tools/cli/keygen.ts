import type { Command } from "commander";

export function register(program: Command): void {
  program
    .command("keygen")
    .description("make a key pair for signing updates")
    .argument("<name>", "writes NAME.key and NAME.pub, and never overwrites")
    .action(async (name: string) => {
      const { keygen } = await import("../images/keygen.js");
      console.log(keygen(name).join("\n"));
    });
}
