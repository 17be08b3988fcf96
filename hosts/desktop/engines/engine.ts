import type { Board, Uart } from "../../../modules/board.js";
import type { Firmware } from "../../../modules/snapshot.js";

/** A bundle is a self-contained ES2022 script that declares `var firmware = { startFirmware }`. */
export const BUNDLE_GLOBAL = "firmware";

export interface EngineBoard extends Board {
  readonly uart: Uart & {
    /** A copy of the bytes on offer during `received`, so that they can cross a pipe with the event. */
    offered(): Uint8Array;
  };
}

/** The firmware did not return. The module restarts as by its watchdog. */
export class FirmwareHang extends Error {}

/**
 * Runs one firmware at a time, synchronously.
 *
 * An exception that escapes the firmware comes out of the call that entered it: `start`, or a listener, alarm or
 * completion that it gave to the board. So does a `FirmwareHang`. Either way `stop` follows, and the module restarts.
 */
export interface Engine {
  /** Evaluates the bundle afresh, and calls its `startFirmware(board)`. */
  start(bundle: string, board: EngineBoard): Firmware;
  /** Forgets the running firmware, if any. Never called from inside it. */
  stop(): void;
  /**
   * Wraps each short stretch of work that enters the firmware, for an engine that cannot watch single calls cheaply.
   * It may abandon the work and throw `FirmwareHang`.
   */
  guard?(work: () => void): void;
  /** Counters of its own. */
  stats?(): Record<string, number>;
  /** Frees all that the engine holds. */
  close(): void;
}
