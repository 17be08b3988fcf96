// The module "board" in the SDK's simulator. `main` runs once for each start of the module, on a new board each time.

import type { Board } from "../../../modules/board.js";

declare global {
  /** Set by launch.ts. A global, since a preloaded module holds no state. */
  var currentBoard: Board;
}

export function createBoard(): Board {
  return globalThis.currentBoard;
}
