// The firmware's end of the pipe, in either XS engine.

import type { Board } from "../../modules/board.js";
import type { Firmware } from "../../modules/snapshot.js";
import type { BoardCalls, GuestCalls } from "./calls.js";
import { CallPipe, type Port } from "./call-pipe.js";
import { pipeBoard } from "./piped-board.js";

export abstract class Guest extends CallPipe<BoardCalls, GuestCalls> {
  #running: Firmware | undefined;

  constructor(port: Port) {
    super(port);
    this.offer({
      firmware: {
        start: (facts, bundle) => {
          const { board, events } = pipeBoard(this, facts);
          this.offer(events);
          this.#running = this.startFirmware(board, bundle);
        },
        snapshot: () => {
          if (!this.#running) throw new Error("No firmware has started");
          return this.#running.snapshot();
        },
        takeSteps: () => this.takeSteps(),
      },
    });
  }

  protected abstract startFirmware(board: Board, bundle: string): Firmware;

  /** An engine without a meter counts nothing. */
  protected takeSteps(): number {
    return 0;
  }
}
