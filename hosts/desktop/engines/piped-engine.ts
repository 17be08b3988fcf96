// The virtual hardware's end of the pipe to an XS engine. The other end is hosts/xs/guest.ts.

import type { Alarm } from "../../../modules/board.js";
import type { Firmware } from "../../../modules/snapshot.js";
import type { BoardCalls, BoardFacts, GuestCalls } from "../../xs/calls.js";
import { Link } from "../../xs/link.js";
import type { Engine, EngineBoard } from "./engine.js";
import type { PipedProcess } from "./piped-process.js";

type GuestLink = Link<GuestCalls, BoardCalls>;

/** At most one for each class of engine. */
let spares: Map<unknown, PipedProcess> | undefined;

/** From now on a closed engine leaves its process to the next one, until Node exits. That saves a test suite minutes. */
export function reuseProcesses(): void {
  spares ??= new Map();
}

/** Keeps one process through restarts of the module, and starts another when it has died. */
export abstract class PipedEngine implements Engine {
  #guest: { readonly process: PipedProcess; readonly link: GuestLink } | undefined;

  protected abstract launch(): PipedProcess;

  /** The link to the process, if there is a live one. */
  protected get link(): GuestLink | undefined {
    return this.#guest?.process.alive ? this.#guest.link : undefined;
  }

  /** Starts the process now, so that a failure to is not taken for a crash of the firmware. */
  open(): this {
    this.#connect();
    return this;
  }

  start(bundle: string, board: EngineBoard): Firmware {
    const link = this.link ?? this.#connect();
    link.offer(boardCalls(board, link));
    link.ask("firmware", "start", factsOf(board), bundle);
    return { snapshot: () => link.ask("firmware", "snapshot") };
  }

  /** The firmware runs only when it is called, and the next `start` replaces it. */
  stop(): void {}

  close(): void {
    const process = this.#guest?.process;
    this.#guest = undefined;
    if (process?.alive && spares && !spares.has(this.constructor)) spares.set(this.constructor, process);
    else process?.close();
  }

  #connect(): GuestLink {
    const process = spares?.get(this.constructor) ?? this.launch();
    spares?.delete(this.constructor);
    this.#guest = { process, link: new Link(process) };
    return this.#guest.link;
  }
}

function factsOf({ target, firmwareVersion, radio, flash, power }: EngineBoard): BoardFacts {
  return { target, firmwareVersion, address: radio.address, layout: flash.layout, wokeFromStop: power.wokeFromStop };
}

function boardCalls({ clock, uart, radio, pins, flash, power, crypto }: EngineBoard, link: GuestLink): BoardCalls {
  const alarms: Alarm[] = [];
  const callBack = (callback: number) => (succeeded?: boolean) =>
    link.ask("callbacks", "call", callback, succeeded ?? true);

  const events: BoardCalls["events"] = {
    listenToUart: () =>
      uart.listen({
        received: (_length, endsBurst) => link.ask("uart", "received", uart.offered(), endsBurst),
        dropped: (...args) => link.ask("uart", "dropped", ...args),
        fenceReached: () => link.ask("uart", "fenceReached"),
      }),
    startRadio: (services) =>
      radio.start(services, {
        connected: (...args) => link.ask("radio", "connected", ...args),
        parametersChanged: (...args) => link.ask("radio", "parametersChanged", ...args),
        mtuChanged: (mtu) => link.ask("radio", "mtuChanged", mtu),
        disconnected: () => link.ask("radio", "disconnected"),
        subscribed: (...args) => link.ask("radio", "subscribed", ...args),
        written: (id, bytes, length, acknowledged) =>
          link.ask("radio", "written", id, bytes.subarray(0, length), length, acknowledged),
        read: (id) => link.ask("radio", "read", id),
        ready: () => link.ask("radio", "ready"),
      }),
    createAlarm(alarm) {
      alarms[alarm] = clock.createAlarm(() => link.ask("callbacks", "ring", alarm));
    },
    setAlarm: (alarm, ms) => alarms[alarm].set(ms),
    cancelAlarm: (alarm) => alarms[alarm].cancel(),
    watchManufacture: (callback) => pins.watchManufacture(callBack(callback)),
    eraseFlash: (address, callback) => flash.erase(address, callBack(callback)),
    writeFlash: (address, bytes, callback) => flash.write(address, bytes, callBack(callback)),
  };
  return { uart, radio, pins, flash, power, crypto, events };
}
