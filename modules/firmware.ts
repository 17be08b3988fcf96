import type { Board } from "./board.js";
import { Module } from "./module.js";
import type { Firmware } from "./snapshot.js";

/** Starts the firmware. From then on the board's events drive it. */
export function startFirmware(board: Board): Firmware {
  const module = new Module(board);
  module.start();
  return module;
}
