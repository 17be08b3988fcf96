// The Moddable application's entry. Each host's manifest says which file the module "board" is.
import { createBoard } from "board";
import { startFirmware } from "./modules/firmware.js";
import type { Firmware } from "./modules/snapshot.js";

export default function main(): Firmware {
  return startFirmware(createBoard());
}
