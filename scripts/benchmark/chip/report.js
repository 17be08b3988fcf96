// Runs the chip's workloads, and prints each figure as soon as it is known.
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { writeFigures } from "./page.js";
import { Rig } from "./rig.js";
import { withTemporaryKey } from "./temporary-key.js";
import { WORKLOADS, writtenFigures } from "./workloads.js";

const NAME_COLUMNS = 38;
const PROFILE_LINES = 25;

/** Returns a function that gives a workload's results, and runs each workload once at most. */
function measurer(image, { profile }) {
  const known = new Map();
  let keyed;

  async function measure({ derive, run, needsKey }) {
    if (derive) return derive(image, resultsOf);
    const target = needsKey && !image.key ? (keyed ??= withTemporaryKey(image)) : image;
    if (!target) return { skipped: "the image was built without publicKey, so it takes no update" };
    const rig = new Rig(target, { profile });
    try {
      return { ...(await run(rig, target)), profile: rig.profile };
    } finally {
      rig.close();
    }
  }

  function resultsOf(name) {
    if (!known.has(name)) known.set(name, measure(WORKLOADS[name]));
    return known.get(name);
  }
  return resultsOf;
}

export async function reportOnChip(image, { only = Object.keys(WORKLOADS), profile, json, writeDocs }) {
  if (profile && !image.emulatorArgs.includes("--elf")) throw new UserError("--profile needs --elf, for the names.");
  const print = (name, text) => json || console.log(`${name.padEnd(NAME_COLUMNS)}${text}`);
  const resultsOf = measurer(image, { profile });
  const [all, figures] = [{}, []];
  print("image", `${image.file}, on an emulated nRF52840`);

  for (const name of only) {
    const results = (all[name] = await resultsOf(name).catch((error) => ({ error: error.message })));
    if (results.error) process.exitCode = 1;
    if (results.error || results.skipped) {
      print(name, results.error ? `failed: ${results.error}` : `skipped: ${results.skipped}`);
      continue;
    }
    for (const each of writtenFigures(name, results)) {
      print(...each);
      figures.push(each);
    }
    if (results.profile) console.log(results.profile.split("\n", PROFILE_LINES).join("\n"));
  }
  if (json) console.log(JSON.stringify(all, null, 1));
  if (writeDocs) await writeFigures(figures);
}
