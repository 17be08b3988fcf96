// What the SDK's simulator runs. It leaves `main` alone until the virtual hardware powers the module.

import main from "../../../main.js";
import type { Board } from "../../../modules/board.js";
import type { Firmware } from "../../../modules/snapshot.js";
import { Guest } from "../guest.js";
import { openPipe } from "./pipe.js";

class PreloadedGuest extends Guest {
  protected override startFirmware(board: Board): Firmware {
    globalThis.currentBoard = board;
    return main();
  }
}

export default function launch(): void {
  const guest: Guest = new PreloadedGuest(openPipe(() => guest.serve()));
}
