// Checks a built image and all that is needed to run it, for `npm run test:image` and `npm run bench`.
import { existsSync } from "node:fs";
import path from "node:path";
import { UserError } from "../../hosts/desktop/base/errors.js";
import { parsePrivateKey } from "../../hosts/desktop/boot/pem-keys.js";
import { bankContents, readLabel } from "../../tools/images/chip-payload.js";
import { parseFile } from "../../tools/images/files.js";
import { parseIntelHex } from "../../tools/images/intel-hex.js";
import { publicKeySetting } from "../../tools/images/keys.js";
import { runEmulator } from "./emulator-process.js";

/** npm runs its scripts in the project's root, and tells them where the user was. */
export const userPath = (name) => path.resolve(process.env.INIT_CWD ?? "", name);

/** What an Intel HEX file puts into the firmware's bank. */
export const bankOf = (file) => parseFile(file, (text) => bankContents(parseIntelHex(text)));

/** Adds the options that `openImage` takes to a command. */
export const withImageOptions = (command) =>
  command
    .option("--key <file>", "the private key whose public half the image holds; updates need it")
    .option("--elf <file>", "the image's ELF file, for function names (default: FILE.elf or FILE.out)")
    .option("--pins <NAME=N,...>", "the board's pins, if they cannot be found from the image")
    .option("--cpi <cycles>", "the cycles that an instruction takes (default: 1.5)");

function checkKey(key, file, label) {
  if (!label.publicKey) throw new UserError(`${file} was built without publicKey, so it takes no update. Omit --key.`);
  if (publicKeySetting(parseFile(key, parsePrivateKey)) !== label.publicKey) {
    throw new UserError(`${file} was built for another key than ${key}.`);
  }
}

/** Returns plain data, which can be handed to another process. Throws a `UserError` that says what is wrong. */
export function openImage(name, options) {
  const [file, key] = [userPath(name), options.key && userPath(options.key)];
  const label = readLabel(bankOf(file));
  if (key) checkKey(key, file, label);

  const besideIt = [".elf", ".out"].map((ending) => file.replace(/(\.hex)?$/i, ending));
  const elf = options.elf ? userPath(options.elf) : besideIt.find((candidate) => existsSync(candidate));
  const args = [file, ...(elf ? ["--elf", elf] : []), ...(options.cpi ? ["--cpi", options.cpi] : [])];
  if (options.pins) runEmulator([...args, "--pins", options.pins]);
  const pins = options.pins ?? runEmulator([...args, "--find-pins"]);
  return { file, key, pins, emulatorArgs: [...args, "--pins", pins] };
}

/** Runs a command's work. A `UserError` ends the process with its message alone. */
export async function explainingErrors(work) {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    console.error(error.message);
    process.exit(2);
  }
}
