// Whether an image can run on the board behind a drive.
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { Drive, Uf2Drive } from "./drives.js";
import { describeSoftDevice, NEEDED, suits } from "./softdevice.js";

/** How the bootloaders of the boards in hosts/nrf52/boards/ name them. */
const BOARDS: Readonly<Record<string, RegExp>> = { xiao: /xiao/i, dk: /pca10056|nrf52840[ -]?dk/i };

const CHIP = /(?<![a-z])(nrf5\d{4}|rp2\d{3}|rpi-rp2|sam[del]\d\d|esp32|stm32)/i;
const SOFTDEVICE = /\bs(\d{3})\s+(?:version\s+|v)?(\d+)\.(\d+)\.(\d+)/i;
const GET_SOFTDEVICE = `Install the release of the board's bootloader that comes with ${NEEDED}, as its maker describes`;

/**
 * Throws if the image cannot run there. What is only doubtful is refused too, unless `force` is given.
 * Returns the warnings.
 */
export function checkFit(board: string | undefined, drive: Drive, force: boolean): string[] {
  const doubts = [...(drive.kind === "uf2" ? checkBootloader(drive) : []), ...boardDoubts(board, drive)];
  if (doubts.length && !force) throw new UserError(`${doubts[0]}. If you are sure that it fits, add --force`);
  const warnings = doubts.map((doubt) => `Warning: ${doubt}.`);
  if (board === undefined) warnings.push("Warning: this image does not name its board, so that could not be checked.");
  return warnings;
}

function checkBootloader({ path, model, info }: Uf2Drive): string[] {
  const subject = `${path} (${model})`;
  const doubts: string[] = [];
  if (!/nrf52840/i.test(info)) {
    const chip = CHIP.exec(info)?.[1];
    if (chip) throw new UserError(`${subject} has another chip, ${chip}. Connect a board with an nRF52840`);
    doubts.push(`${subject} does not say in INFO_UF2.TXT that its chip is an nRF52840`);
  }

  const named = SOFTDEVICE.exec(info);
  if (named) {
    const [id, ...version] = named.slice(1).map(Number);
    if (suits({ id, version })) return doubts;
    const found = describeSoftDevice({ id, version });
    throw new UserError(`${subject} has the SoftDevice ${found}, on which the firmware cannot run. ${GET_SOFTDEVICE}`);
  }
  if (/SoftDevice\s*:\s*not found/i.test(info)) throw new UserError(`${subject} has no SoftDevice. ${GET_SOFTDEVICE}`);
  return [...doubts, `${subject} does not say in INFO_UF2.TXT that it has the SoftDevice ${NEEDED}`];
}

/** A board of the user's own cannot be told from its drive, so its image passes on any that is not one of ours. */
function boardDoubts(board: string | undefined, drive: Drive): string[] {
  const found = drive.kind === "jlink" ? "dk" : Object.keys(BOARDS).find((name) => BOARDS[name].test(drive.info));
  if (board === undefined || board === found || (!found && !Object.hasOwn(BOARDS, board))) return [];
  const cure = found
    ? `Build with -p nrf52:hosts/nrf52/boards/${found}`
    : "Add a board with its pins, and build for that";
  return [`this image is for the board "${board}", and ${drive.path} is another (${drive.model}). ${cure}`];
}
