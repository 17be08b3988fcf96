// Where each system shows a USB drive.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** A and B are for floppy disks, and C is the system's. */
const WINDOWS_LETTERS = "DEFGHIJKLMNOPQRSTUVWXYZ";

/** The folders that may be a board's drive. `root` stands for `/`. */
export function mountPoints(platform: NodeJS.Platform = process.platform, root = "/"): string[] {
  if (platform === "win32") return Array.from(WINDOWS_LETTERS, (letter) => `${letter}:\\`);
  if (platform === "darwin") return pathsIn(join(root, "Volumes"));
  // Desktops mount in a folder for each user. Under sudo, that user is not we.
  const media = ["media", "run/media"].flatMap((folder) => pathsIn(join(root, folder)));
  const users = media.filter((path) => !isMounted(path, root));
  return [...fatMounts(root), ...media, ...users.flatMap(pathsIn), ...pathsIn(join(root, "mnt"))];
}

/** Empty for whatever is not a folder that we may read. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function pathsIn(folder: string): string[] {
  return namesIn(folder).map((name) => join(folder, name));
}

function isMounted(path: string, root: string): boolean {
  return mountTable(root).some((mount) => mount.path === path);
}

function fatMounts(root: string): string[] {
  return mountTable(root).flatMap(({ path, type }) => (["vfat", "msdos"].includes(type) ? path : []));
}

function mountTable(root: string): { path: string; type: string }[] {
  try {
    const lines = readFileSync(join(root, "proc/mounts"), "utf8").trim().split("\n");
    return lines.map((line) => {
      const [, escaped, type] = line.split(" ");
      const path = escaped.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
      return { path: join(root, path), type };
    });
  } catch {
    return [];
  }
}
