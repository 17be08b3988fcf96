// What crosses the pipe, each way. A call that takes and returns plain data keeps its type from the board.

import type {
  Board,
  BondKeys,
  Crypto,
  Flash,
  FlashLayout,
  Pins,
  Power,
  Radio,
  RadioListener,
  SecurityLevel,
  Service,
  Uart,
  UartListener,
} from "../../modules/board.js";
import type { Firmware } from "../../modules/snapshot.js";

/** What the firmware's end calls, and the virtual hardware answers. */
export interface BoardCalls {
  uart: Omit<Uart, "listen" | "peek" | "peekText" | "read">;
  radio: Omit<Radio, "address" | "start">;
  pins: Pick<Pins, "manufacture">;
  flash: Pick<Flash, "read">;
  power: Omit<Power, "wokeFromStop">;
  crypto: Crypto;
  /** In place of the calls that take functions. Those stay with the firmware, and a number stands for each. */
  events: {
    listenToUart(): void;
    startRadio(services: readonly Service[], level: SecurityLevel): void;
    createAlarm(alarm: number): void;
    setAlarm(alarm: number, ms: number): void;
    cancelAlarm(alarm: number): void;
    watchManufacture(callback: number): void;
    eraseFlash(address: number, callback: number): void;
    writeFlash(address: number, bytes: Uint8Array, callback: number): void;
  };
}

/** What the virtual hardware calls in a running firmware. */
export interface EventCalls {
  /** The offered bytes come with `received`, so that reading them takes no round trip. */
  uart: Omit<UartListener, "received"> & { received(offered: Uint8Array, endsBurst: boolean): void };
  /** JSON would turn an undefined argument into null, but leaves an undefined field out. */
  radio: Omit<RadioListener, "pairingEnded"> & { pairingEnded(end: { status: number; keys?: BondKeys }): void };
  callbacks: {
    ring(alarm: number): void;
    /** Each is called once. */
    call(callback: number, succeeded: boolean): void;
  };
}

/** The board's fields, which do not change while a firmware runs. */
export interface BoardFacts extends Pick<Board, "target" | "firmwareVersion"> {
  readonly address: string;
  readonly layout: FlashLayout;
  readonly wokeFromStop: boolean;
}

/** All that the virtual hardware's end calls. */
export interface GuestCalls extends EventCalls {
  firmware: Firmware & {
    /** Replaces the running firmware. A guest with one built in needs no `bundle`. */
    start(facts: BoardFacts, bundle: string): void;
    /** The firmware's metered computation since this was last asked. */
    takeSteps(): number;
  };
}
