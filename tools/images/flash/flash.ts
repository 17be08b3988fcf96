import { join } from "node:path";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { formatVersion } from "../../../hosts/desktop/boot/version.js";
import { parseFile, replaceFile } from "../files.js";
import { parseIntelHex } from "../intel-hex.js";
import { parseBuiltImage, type BuiltImage } from "./built-image.js";
import { copyToDrive } from "./copy.js";
import { findDrive, namedDrive } from "./drives.js";
import { checkFit } from "./fit.js";
import { formatIntelHex, formatUf2 } from "./formats.js";
import { mountPoints } from "./mounts.js";
import { describeSoftDevice, NEEDED, onlySoftDevice, WHERE_TO_FIND } from "./softdevice.js";

export interface FlashOptions {
  readonly drive?: string;
  readonly softdevice?: string;
  readonly out?: string;
  readonly force?: boolean;
}

export interface FlashReport {
  readonly lines: string[];
  readonly warnings: string[];
}

interface Output {
  readonly kind: "uf2" | "hex";
  readonly content: Uint8Array;
  readonly description: string;
  readonly warnings: string[];
}

const NO_KEY =
  "Warning: this image has no update key, so only a cable can update the module. To give it one, build with publicKey=.";
const WHAT_FOLLOWS = {
  uf2: "The board restarts into the firmware, and its drive goes away.",
  hex: "The J-Link programs the chip, and its drive comes back. If that then holds a FAIL.TXT, read it.",
};
const UNCONFIRMED = "The drive went away before it confirmed the end, as a restart makes it do. Check with AT:VER?.";

/** Puts a built image on a board's drive, or with `out` into a file. `folders` says where to look for a drive. */
export function flash(path: string, options: FlashOptions, folders: () => string[] = mountPoints): FlashReport {
  const { out, softdevice, force = false } = options;
  const image = parseFile(path, parseBuiltImage);
  const inputs = [path, softdevice];
  const keyWarnings = image.publicKey ? [] : [NO_KEY];

  if (out !== undefined) {
    const { kind, content, description, warnings } = convert(image, kindOfName(out), softdevice);
    replaceFile(out, kind, content, { inputs });
    return { lines: [`Wrote ${out}: ${description}.`], warnings: [...warnings, ...keyWarnings] };
  }

  const drive = options.drive === undefined ? findDrive(folders()) : namedDrive(options.drive);
  const doubts = checkFit(image.board, drive, force);
  const { kind, content, description, warnings } = convert(image, drive.kind === "uf2" ? "uf2" : "hex", softdevice);
  const confirmed = copyToDrive(join(drive.path, `HF-BL100.${kind.toUpperCase()}`), kind, content, inputs);
  return {
    lines: [`Copied to ${drive.path} (${drive.model}): ${description}.`, confirmed ? WHAT_FOLLOWS[kind] : UNCONFIRMED],
    warnings: [...doubts, ...warnings, ...keyWarnings],
  };
}

function kindOfName(out: string): Output["kind"] {
  if (out === "") throw new UserError("--out needs a file's name, such as firmware.uf2");
  return /\.i?hex$/i.test(out) ? "hex" : "uf2";
}

function convert(image: BuiltImage, kind: Output["kind"], softDevicePath: string | undefined): Output {
  const what = `version ${formatVersion(image.version)}${image.board ? ` for the board "${image.board}"` : ""}`;
  if (kind === "uf2") {
    const leftOut = softDevicePath !== undefined || image.softDevice;
    const warnings = leftOut ? ["Warning: the SoftDevice is left out, since a UF2 bootloader comes with its own."] : [];
    return { kind, content: formatUf2(image.memory), description: `${what}, as UF2`, warnings };
  }

  const softDevice =
    softDevicePath === undefined
      ? image.softDevice
      : parseFile(softDevicePath, (text) => onlySoftDevice(parseIntelHex(text)));
  if (!softDevice) {
    throw new UserError(
      `a HEX for the whole chip needs the SoftDevice ${NEEDED}: add --softdevice FILE. ${WHERE_TO_FIND}`,
    );
  }
  const content = formatIntelHex([softDevice.memory, image.memory]);
  return { kind, content, description: `${what}, merged with ${describeSoftDevice(softDevice)}`, warnings: [] };
}
