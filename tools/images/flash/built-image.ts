import { UserError } from "../../../hosts/desktop/base/errors.js";
import { hex } from "../../../hosts/desktop/base/numbered-lines.js";
import { BANK, BANK_BYTES, INSTALLER } from "../../../hosts/desktop/boot/flash-map.js";
import { bankContents, boardOf, readLabel, type Label } from "../chip-payload.js";
import { parseIntelHex } from "../intel-hex.js";
import { Memory } from "./memory.js";
import { softDeviceIn, type SoftDevice } from "./softdevice.js";

/** The HEX file that mcconfig builds. */
export interface BuiltImage extends Label {
  /** Undefined for an image that does not name its board. */
  readonly board: string | undefined;
  /** The installer and the firmware. */
  readonly memory: Memory;
  /** Only in a file that has been merged with one. */
  readonly softDevice: SoftDevice | undefined;
}

export function parseBuiltImage(text: string): BuiltImage {
  const segments = parseIntelHex(text);
  const softDevice = softDeviceIn(segments);
  const memory = new Memory(segments, INSTALLER, BANK + BANK_BYTES);
  if (softDevice && !memory.hasAny(INSTALLER, BANK + BANK_BYTES - INSTALLER)) {
    throw new UserError("this is the SoftDevice, which goes after --softdevice. Name the built xs_nrf52.hex first");
  }
  const payload = bankContents(segments);
  const label = readLabel(payload);
  if (!memory.hasAny(INSTALLER, 4)) {
    throw new UserError(
      `it lacks the installer at 0x${hex(INSTALLER)}, so it cannot start: give the built xs_nrf52.hex`,
    );
  }
  return { ...label, board: boardOf(payload), memory, softDevice };
}
