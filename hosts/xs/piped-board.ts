// The board as a firmware in XS sees it. It holds no rule of the hardware: every call goes down the pipe.

import { MAX_WRITE_BYTES, type Board, type RadioListener, type UartListener } from "../../modules/board.js";
import type { BoardCalls, BoardFacts, EventCalls } from "./calls.js";
import type { Link } from "./link.js";

type BoardLink = Link<BoardCalls, unknown>;

/** A board for one run of a firmware, and the events that lead into that firmware. */
export function pipeBoard(link: BoardLink, facts: BoardFacts): { board: Board; events: EventCalls } {
  const [uart, uartEvents] = pipeUart(link);
  const [radio, radioEvents] = pipeRadio(link, facts.address);
  const alarms: (() => void)[] = [];
  const callbacks = new Map<number, (succeeded: boolean) => void>();
  let nextCallback = 0;

  function keep(callback: (succeeded: boolean) => void): number {
    callbacks.set(nextCallback, callback);
    return nextCallback++;
  }

  const board: Board = {
    target: facts.target,
    firmwareVersion: facts.firmwareVersion,
    uart,
    radio,
    clock: {
      createAlarm(ring) {
        const alarm = alarms.push(ring) - 1;
        link.tell("events", "createAlarm", alarm);
        return {
          set: (ms) => link.tell("events", "setAlarm", alarm, ms),
          cancel: () => link.tell("events", "cancelAlarm", alarm),
        };
      },
    },
    pins: {
      manufacture: () => link.ask("pins", "manufacture"),
      watchManufacture: (fell) => link.tell("events", "watchManufacture", keep(fell)),
    },
    flash: {
      layout: facts.layout,
      read: (address, length) => link.ask("flash", "read", address, length),
      erase: (address, done) => link.tell("events", "eraseFlash", address, keep(done)),
      write: (address, bytes, done) => link.tell("events", "writeFlash", address, bytes.slice(), keep(done)),
    },
    power: {
      wokeFromStop: facts.wokeFromStop,
      supplyMillivolts: () => link.ask("power", "supplyMillivolts"),
      restart: () => link.tell("power", "restart"),
      stop: (wakeOnManufacture) => link.tell("power", "stop", wakeOnManufacture),
    },
    crypto: {
      verify: (address, length, signature) => link.ask("crypto", "verify", address, length, signature),
    },
  };

  const events: EventCalls = {
    uart: uartEvents,
    radio: radioEvents,
    callbacks: {
      ring: (alarm) => alarms[alarm](),
      call(id, succeeded) {
        const callback = callbacks.get(id);
        callbacks.delete(id);
        callback?.(succeeded);
      },
    },
  };
  return { board, events };
}

function pipeUart(link: BoardLink): [Board["uart"], EventCalls["uart"]] {
  let listener: UartListener;
  let offered: Uint8Array = new Uint8Array(0);
  let taken = 0;

  function skip(length: number): void {
    taken += length;
    link.tell("uart", "skip", length);
  }

  return [
    {
      listen(newListener) {
        listener = newListener;
        link.tell("events", "listenToUart");
      },
      configure: (config) => link.tell("uart", "configure", { ...config }),
      setChunkSize: (bytes) => link.tell("uart", "setChunkSize", bytes),
      peek() {
        if (taken >= offered.length) throw new RangeError("uart.peek with no byte on offer");
        return offered[taken];
      },
      read(ring, start, length) {
        copyToRing(ring, start, offered.subarray(taken, taken + length));
        skip(length);
      },
      skip,
      holdHost: (hold) => link.tell("uart", "holdHost", hold),
      write: (bytes, length, leadUs) => link.ask("uart", "write", bytes.subarray(0, length), length, leadUs),
      unsent: () => link.ask("uart", "unsent"),
      fence: (behind) => link.tell("uart", "fence", behind),
      resume: (leadUs) => link.tell("uart", "resume", leadUs),
    },
    {
      received(bytes, endsBurst) {
        offered = bytes;
        taken = 0;
        listener.received(bytes.length, endsBurst);
        taken = bytes.length;
      },
      dropped: (count, cause) => listener.dropped(count, cause),
      fenceReached: () => listener.fenceReached(),
    },
  ];
}

function pipeRadio(link: BoardLink, address: string): [Board["radio"], EventCalls["radio"]] {
  let listener: RadioListener;
  const written = new Uint8Array(MAX_WRITE_BYTES);

  return [
    {
      address,
      start(services, newListener) {
        listener = newListener;
        link.tell("events", "startRadio", services);
      },
      setName: (name) => link.tell("radio", "setName", name),
      setPower: (advertising, connection) => link.tell("radio", "setPower", advertising, connection),
      advertise: (advertising) => link.tell("radio", "advertise", { ...advertising, data: advertising.data.slice() }),
      stopAdvertising: () => link.tell("radio", "stopAdvertising"),
      requestParameters: (parameters) => link.tell("radio", "requestParameters", { ...parameters }),
      disconnect: () => link.tell("radio", "disconnect"),
      notify: (id, ring, start, length) => link.ask("radio", "notify", id, ringRange(ring, start, length), 0, length),
      drained: () => link.ask("radio", "drained"),
      unsent: (id) => link.ask("radio", "unsent", id),
    },
    {
      connected: (interval, latency, timeout) => listener.connected(interval, latency, timeout),
      parametersChanged: (interval, latency, timeout) => listener.parametersChanged(interval, latency, timeout),
      mtuChanged: (mtu) => listener.mtuChanged(mtu),
      disconnected: () => listener.disconnected(),
      subscribed: (id, on) => listener.subscribed(id, on),
      written(id, bytes, length, acknowledged) {
        written.set(bytes);
        return listener.written(id, written, length, acknowledged);
      },
      read: (id) => listener.read(id),
      ready: () => listener.ready(),
    },
  ];
}

function copyToRing(ring: Uint8Array, start: number, bytes: Uint8Array): void {
  const room = ring.length - start;
  if (bytes.length <= room) return ring.set(bytes, start);
  ring.set(bytes.subarray(0, room), start);
  ring.set(bytes.subarray(room));
}

function ringRange(ring: Uint8Array, start: number, length: number): Uint8Array {
  const room = ring.length - start;
  if (length <= room) return ring.subarray(start, start + length);
  const bytes = new Uint8Array(length);
  bytes.set(ring.subarray(start));
  bytes.set(ring.subarray(0, length - room), room);
  return bytes;
}
