import fs from "node:fs";
import path from "node:path";

export const ROOT = path.join(import.meta.dirname, "../../..");

export const read = (file) => fs.readFileSync(path.join(ROOT, file), "utf8");

/** The files under a folder that end in one of the extensions, as paths from the project's root. */
export function filesUnder(folder, ...extensions) {
  return fs
    .readdirSync(path.join(ROOT, folder), { recursive: true })
    .filter((name) => extensions.some((extension) => name.endsWith(extension)))
    .map((name) => path.posix.join(folder, ...name.split(path.sep)))
    .sort();
}
