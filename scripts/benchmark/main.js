// `npm run bench`: measures the simulator, or a built image. docs/reference/performance.md explains the figures.
import { Command, Option } from "commander";
import { explainingErrors, openImage, withImageOptions } from "../../tests/support/built-image.js";
import { reportOnChip } from "./chip/report.js";
import { WORKLOADS } from "./chip/workloads.js";
import { reportOnSimulator } from "./simulator/report.js";

function bench({ image, ...options }, command) {
  if (image) return reportOnChip(openImage(image, options), options);
  const [stray] = Object.keys(options);
  return stray ? command.error(`error: this option needs --image: ${stray}`) : reportOnSimulator();
}

await withImageOptions(new Command("npm run bench --").option("--image <FILE.hex>", "measure this image instead"))
  .description("Measures the simulator, or a built image on an emulated nRF52840.")
  .addOption(new Option("--only <workloads...>", "run only these").choices(Object.keys(WORKLOADS)))
  .option("--profile", "also print the functions that take the most instructions; needs the ELF file")
  .addOption(new Option("--json", "print one JSON object instead").conflicts("profile"))
  .option("--write-docs", "also put the figures into docs/reference/performance.md")
  .action((...args) => explainingErrors(() => bench(...args)))
  .parseAsync();
