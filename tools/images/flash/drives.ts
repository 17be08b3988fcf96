// Finds a board's USB drive, and reads what it says of the board.
import { statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { parseFile } from "../files.js";
import { namesIn } from "./mounts.js";

export interface Uf2Drive {
  readonly kind: "uf2";
  readonly path: string;
  /** The board, in words. */
  readonly model: string;
  /** The text of its INFO_UF2.TXT. */
  readonly info: string;
}

export interface JLinkDrive {
  readonly kind: "jlink";
  readonly path: string;
  readonly model: string;
}

export type Drive = Uf2Drive | JLinkDrive;

const HOW_TO_CONNECT = [
  "  XIAO: use a USB cable that carries data, and press reset twice quickly.",
  "  DK: use the USB socket on the short side, and switch it on. Its drive is called JLINK.",
].join("\n");

/** The one board among `folders`. */
export function findDrive(folders: readonly string[]): Drive {
  const found = new Map(folders.flatMap((folder) => driveAt(folder) ?? []).map((drive) => [identity(drive), drive]));
  const drives = [...found.values()];
  if (drives.length === 1) return drives[0];
  if (drives.length) {
    const list = drives.map(({ path, model }) => `  ${path} (${model})`).join("\n");
    throw new UserError(`${drives.length} boards are connected. Unplug all but one, or choose with --drive:\n${list}`);
  }
  const elsewhere = "If the drive is not mounted, mount it. If it is somewhere unusual, name it with --drive.";
  throw new UserError(`no board's drive was found.\n${HOW_TO_CONNECT}\n${elsewhere}`);
}

/** The drive that the user has named. */
export function namedDrive(name: string): Drive {
  // On Windows, `E:` alone means that drive's current folder.
  const path = process.platform === "win32" && /^[a-z]:$/i.test(name) ? `${name}\\` : name;
  const drive = path === "" ? undefined : driveAt(path);
  if (drive) return drive;
  throw new UserError(`--drive ${name}: ${whyNoDrive(path)}`);
}

function whyNoDrive(path: string): string {
  let stats;
  try {
    stats = statSync(path);
  } catch {
    return `there is no such folder, or you may not open it.\n${HOW_TO_CONNECT}`;
  }
  if (!stats.isDirectory()) return "not a folder. Mount the board's drive, and name the folder where it is mounted";
  if (isDebuggerUpdate(path)) {
    return "this drive updates the DK's debugger, not the nRF52840. Switch the DK off and on without holding reset";
  }
  if (!namesIn(path).length) return "the folder is empty, or you may not read it. Is the board's drive mounted there?";
  return `not a board's drive: it has neither a bootloader's INFO_UF2.TXT nor a J-Link's Segger.html.\n${HOW_TO_CONNECT}`;
}

function driveAt(path: string): Drive | undefined {
  const names = namesIn(path);
  const infoName = names.find((name) => /^info_uf2\.txt$/i.test(name));
  if (infoName && statSync(join(path, infoName), { throwIfNoEntry: false })?.isFile()) {
    const info = parseFile(join(path, infoName), (text) => text);
    return { kind: "uf2", path, info, model: field(info, "Model") ?? field(info, "Board-ID") ?? "an unnamed board" };
  }
  // An empty folder of that name is what a drive leaves behind.
  const isLabelled = names.length > 0 && /^JLINK ?\d*$/i.test(label(path));
  const isJLink = isLabelled || names.some((name) => /^segger\.html?$/i.test(name));
  return isJLink && !isDebuggerUpdate(path) ? { kind: "jlink", path, model: "a J-Link, as on the DK" } : undefined;
}

/** A DK that is switched on with its reset button held shows this drive. */
function isDebuggerUpdate(path: string): boolean {
  return /^BOOTLOADER ?\d*$/i.test(label(path));
}

function label(path: string): string {
  return basename(resolve(path));
}

/** Printable, since it goes to a terminal. */
function field(info: string, name: string): string | undefined {
  const value = new RegExp(`^[ \\t]*${name}[ \\t]*:(.*)$`, "im").exec(info)?.[1];
  return (
    value
      ?.trim()
      .replace(/[^ -~]/g, "?")
      .slice(0, 60) || undefined
  );
}

/** One drive can show at several paths. */
function identity({ path }: Drive): string {
  if (process.platform === "win32") return path;
  const { dev, ino } = statSync(path, { bigint: true });
  return `${dev} ${ino}`;
}
