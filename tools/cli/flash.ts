import { Option, type Command } from "commander";
import type { FlashOptions } from "../images/flash/flash.js";

export function register(program: Command): void {
  const out = new Option("--out <file>", "only convert: write FILE.uf2, or FILE.hex merged with the SoftDevice");
  program
    .command("flash")
    .description("put a built image on a board, through the board's USB drive")
    .argument("<file>", "the Intel HEX file that mcconfig built")
    .option("--drive <path>", "the board's drive; without it, the only one that is connected")
    .option("--softdevice <file>", "Nordic's S140 version 7 as Intel HEX, which the DK needs")
    .addOption(out.conflicts("drive"))
    .option("--force", "flash an image that was built for another board")
    .action(async (file: string, options: FlashOptions) => {
      const { flash } = await import("../images/flash/flash.js");
      const { lines, warnings } = flash(file, options);
      console.log([...lines, ...warnings].join("\n"));
    });
}
