// The script that xsnap's worker runs. It serves the pipe until that closes.

import type { Board } from "../../modules/board.js";
import type { Firmware } from "../../modules/snapshot.js";
import { Guest } from "./guest.js";
import type { Port } from "./call-pipe.js";
import { Meter } from "./meter.js";

/** Sends a message, and blocks until the next one comes. */
declare function issueCommand(message: ArrayBufferLike): ArrayBuffer;
/** Freezes all that can be reached from an object. */
declare function harden(root: object): void;
declare class Compartment {
  readonly globalThis: object;
  evaluate(script: string): unknown;
}

const meter = new Meter();

class BundleGuest extends Guest {
  protected override startFirmware(board: Board, bundle: string): Firmware {
    // A compartment has globals of its own, so nothing of an earlier run is in reach, and neither is the pipe.
    const entry = new Compartment().evaluate(`${bundle}\n;firmware`) as { startFirmware(board: Board): Firmware };
    return meter.counted(entry.startFirmware)(meter.watch(board));
  }

  protected override takeSteps(): number {
    return meter.take();
  }
}

function createPort(): Port {
  const encoder = new TextEncoder();
  const decoder = new TextDecoder();
  let outgoing: Uint8Array = new Uint8Array(0); // The first, empty message is the greeting.
  return {
    encode: (text) => encoder.encode(text),
    decode: (bytes) => decoder.decode(bytes),
    send: (message) => (outgoing = message),
    receive: () => new Uint8Array(issueCommand(outgoing.buffer)),
  };
}

// Compartments share the built-ins. Frozen, as on the chip, those carry nothing from one run to the next.
harden(new Compartment().globalThis);

const guest = new BundleGuest(createPort());
for (;;) {
  meter.startEvent();
  guest.serve();
}
