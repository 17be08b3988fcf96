// The virtual hardware's end of the pipe to an XS engine. The other end is hosts/xs/guest.ts.

import type { Alarm } from "../../../modules/board.js";
import type { Firmware } from "../../../modules/snapshot.js";
import type { BoardCalls, BoardFacts, GuestCalls } from "../../xs/calls.js";
import { CallPipe } from "../../xs/call-pipe.js";
import type { Engine, EngineBoard } from "./engine.js";
import type { PipedProcess } from "./piped-process.js";

type GuestPipe = CallPipe<GuestCalls, BoardCalls>;

/** At most one for each class of engine. */
let spares: Map<unknown, PipedProcess> | undefined;

/** From now on a closed engine leaves its process to the next one, until Node exits. That saves a test suite minutes. */
export function reuseProcesses(): void {
  spares ??= new Map();
}

/** Keeps one process through restarts of the module, and starts another when it has died. */
export abstract class PipedEngine implements Engine {
  #guest: { readonly process: PipedProcess; readonly pipe: GuestPipe } | undefined;

  protected abstract launch(): PipedProcess;

  /** The pipe to the process, if there is a live one. */
  protected get pipe(): GuestPipe | undefined {
    return this.#guest?.process.alive ? this.#guest.pipe : undefined;
  }

  /** Starts the process now, so that a failure to is not taken for a crash of the firmware. */
  open(): this {
    this.#connect();
    return this;
  }

  start(bundle: string, board: EngineBoard): Firmware {
    const pipe = this.pipe ?? this.#connect();
    pipe.offer(boardCalls(board, pipe));
    pipe.ask("firmware", "start", factsOf(board), bundle);
    return { snapshot: () => pipe.ask("firmware", "snapshot") };
  }

  /** The firmware runs only when it is called, and the next `start` replaces it. */
  stop(): void {}

  close(): void {
    const process = this.#guest?.process;
    this.#guest = undefined;
    if (process?.alive && spares && !spares.has(this.constructor)) spares.set(this.constructor, process);
    else process?.close();
  }

  #connect(): GuestPipe {
    const process = spares?.get(this.constructor) ?? this.launch();
    spares?.delete(this.constructor);
    this.#guest = { process, pipe: new CallPipe(process) };
    return this.#guest.pipe;
  }
}

function factsOf({ target, firmwareVersion, radio, flash, power }: EngineBoard): BoardFacts {
  return { target, firmwareVersion, address: radio.address, layout: flash.layout, wokeFromStop: power.wokeFromStop };
}

function boardCalls({ clock, uart, radio, pins, flash, power, crypto }: EngineBoard, pipe: GuestPipe): BoardCalls {
  const alarms: Alarm[] = [];
  const callBack = (callback: number) => (succeeded?: boolean) =>
    pipe.ask("callbacks", "call", callback, succeeded ?? true);

  const events: BoardCalls["events"] = {
    listenToUart: () =>
      uart.listen({
        received: (_length, endsBurst) => pipe.ask("uart", "received", uart.offered(), endsBurst),
        dropped: (...args) => pipe.ask("uart", "dropped", ...args),
        fenceReached: () => pipe.ask("uart", "fenceReached"),
      }),
    startRadio: (services, level) =>
      radio.start(
        services,
        {
          connected: (...args) => pipe.ask("radio", "connected", ...args),
          parametersChanged: (...args) => pipe.ask("radio", "parametersChanged", ...args),
          mtuChanged: (mtu) => pipe.ask("radio", "mtuChanged", mtu),
          disconnected: () => pipe.ask("radio", "disconnected"),
          subscribed: (...args) => pipe.ask("radio", "subscribed", ...args),
          written: (id, bytes, length, acknowledged) =>
            pipe.ask("radio", "written", id, bytes.subarray(0, length), length, acknowledged),
          read: (id) => pipe.ask("radio", "read", id),
          ready: () => pipe.ask("radio", "ready"),
          pairingRequested: (request) => pipe.ask("radio", "pairingRequested", request),
          passkeyShown: (digits) => pipe.ask("radio", "passkeyShown", digits),
          pairingEnded: (status, keys) => pipe.ask("radio", "pairingEnded", { status, keys }),
          keyRequested: (address) => pipe.ask("radio", "keyRequested", address),
          encrypted: (level) => pipe.ask("radio", "encrypted", level),
        },
        level,
      ),
    createAlarm(alarm) {
      alarms[alarm] = clock.createAlarm(() => pipe.ask("callbacks", "ring", alarm));
    },
    setAlarm: (alarm, ms) => alarms[alarm].set(ms),
    cancelAlarm: (alarm) => alarms[alarm].cancel(),
    watchManufacture: (callback) => pins.watchManufacture(callBack(callback)),
    eraseFlash: (address, callback) => flash.erase(address, callBack(callback)),
    writeFlash: (address, bytes, callback) => flash.write(address, bytes, callBack(callback)),
  };
  return { uart, radio, pins, flash, power, crypto, events };
}
