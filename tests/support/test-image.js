// `npm run test:image -- FILE.hex`: runs tests/firmware on a built image, on the emulator.
import { spawnSync } from "node:child_process";
import { availableParallelism } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { Command, Option } from "commander";
import { explainingErrors, openImage, userPath, withImageOptions } from "./built-image.js";

const QUIRKS = ["stop-finishes", "start-ignored", "phy-collision", "flash-busy", "few-att-errors", "prompt-ack"];
const ROOT = path.join(import.meta.dirname, "../..");
const MOCHA = fileURLToPath(import.meta.resolve("mocha/bin/mocha.js"));
const TIMEOUT_MS = 900_000;

function testImage(file, rest, { quirk: quirks = [], jobs, ...options }) {
  const image = { ...openImage(file, options), quirks };
  console.error(`Testing ${image.file}, with the pins ${image.pins}`);

  const isTestFile = (word) => word.endsWith(".test.js");
  const files = rest.filter(isTestFile).map(userPath);
  const args = [
    ...["--import", "tsx", MOCHA, "--no-config", "--timeout", TIMEOUT_MS, "--slow", TIMEOUT_MS],
    ...(jobs === "1" || files.length === 1 ? [] : ["--parallel", "--jobs", jobs]),
    ...rest.filter((word) => !isTestFile(word)),
    ...(files.length ? files : ["tests/firmware/**/*.test.js"]),
  ];
  const env = { ...process.env, HF_BL100_IMAGE: JSON.stringify(image) };
  process.exitCode = spawnSync(process.execPath, args, { cwd: ROOT, env, stdio: "inherit" }).status ?? 1;
}

await withImageOptions(new Command("npm run test:image --"))
  .description("Runs the firmware's tests on a built image, on an emulated nRF52840.")
  .argument("<FILE.hex>", "the image")
  .argument("[mocha...]", "test files, and mocha's own options, such as --grep and --bail")
  .addOption(new Option("--quirk <names...>", "run every test under these readings of the chip").choices(QUIRKS))
  .option("-j, --jobs <count>", "how many test files run at once", String(availableParallelism()))
  .allowUnknownOption()
  .action((...args) => explainingErrors(() => testImage(...args)))
  .parseAsync();
