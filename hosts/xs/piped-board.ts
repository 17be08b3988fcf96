// The board as a firmware in XS sees it. It holds no rule of the hardware: every call goes down the pipe.

import { MAX_WRITE_BYTES, type Board, type RadioListener, type UartListener } from "../../modules/board.js";
import type { BoardCalls, BoardFacts, EventCalls } from "./calls.js";
import type { CallPipe } from "./call-pipe.js";

const MAX_PEEKED_BYTES = 80;

type BoardPipe = CallPipe<BoardCalls, unknown>;

/** A board for one run of a firmware, and the events that lead into that firmware. */
export function pipeBoard(pipe: BoardPipe, facts: BoardFacts): { board: Board; events: EventCalls } {
  const [uart, uartEvents] = pipeUart(pipe);
  const [radio, radioEvents] = pipeRadio(pipe, facts.address);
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
        pipe.tell("events", "createAlarm", alarm);
        return {
          set: (ms) => pipe.tell("events", "setAlarm", alarm, ms),
          cancel: () => pipe.tell("events", "cancelAlarm", alarm),
        };
      },
    },
    pins: {
      manufacture: () => pipe.ask("pins", "manufacture"),
      watchManufacture: (fell) => pipe.tell("events", "watchManufacture", keep(fell)),
    },
    flash: {
      layout: facts.layout,
      read: (address, length) => pipe.ask("flash", "read", address, length),
      erase: (address, done) => pipe.tell("events", "eraseFlash", address, keep(done)),
      write: (address, bytes, done) => pipe.tell("events", "writeFlash", address, bytes.slice(), keep(done)),
    },
    power: {
      wokeFromStop: facts.wokeFromStop,
      supplyMillivolts: () => pipe.ask("power", "supplyMillivolts"),
      restart: () => pipe.tell("power", "restart"),
      stop: (wakeOnManufacture) => pipe.tell("power", "stop", wakeOnManufacture),
    },
    crypto: {
      verify: (address, length, signature) => pipe.ask("crypto", "verify", address, length, signature),
      resolves: (address, identityKey) => pipe.ask("crypto", "resolves", address, identityKey),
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

function pipeUart(pipe: BoardPipe): [Board["uart"], EventCalls["uart"]] {
  let listener: UartListener;
  let offered: Uint8Array = new Uint8Array(0);
  let taken = 0;

  function skip(length: number): void {
    taken += length;
    pipe.tell("uart", "skip", length);
  }

  return [
    {
      listen(newListener) {
        listener = newListener;
        pipe.tell("events", "listenToUart");
      },
      configure: (config) => pipe.tell("uart", "configure", { ...config }),
      setChunkSize: (bytes) => pipe.tell("uart", "setChunkSize", bytes),
      peek() {
        if (taken >= offered.length) throw new RangeError("uart.peek with no byte on offer");
        return offered[taken];
      },
      peekText(length) {
        if (length > MAX_PEEKED_BYTES || taken + length > offered.length)
          throw new RangeError("uart.peekText of too many bytes");
        return String.fromCharCode(...offered.subarray(taken, taken + length));
      },
      read(ring, start, length) {
        copyToRing(ring, start, offered.subarray(taken, taken + length));
        skip(length);
      },
      skip,
      holdHost: (hold) => pipe.tell("uart", "holdHost", hold),
      write: (bytes, length, leadUs) => pipe.ask("uart", "write", bytes.subarray(0, length), length, leadUs),
      writeText: (text, leadUs) => pipe.ask("uart", "writeText", text, leadUs),
      unsent: () => pipe.ask("uart", "unsent"),
      fence: (behind) => pipe.tell("uart", "fence", behind),
      resume: (leadUs) => pipe.tell("uart", "resume", leadUs),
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

function pipeRadio(pipe: BoardPipe, address: string): [Board["radio"], EventCalls["radio"]] {
  let listener: RadioListener;
  const written = new Uint8Array(MAX_WRITE_BYTES);

  return [
    {
      address,
      start(services, newListener, level) {
        listener = newListener;
        pipe.tell("events", "startRadio", services, level);
      },
      setName: (name) => pipe.tell("radio", "setName", name),
      setPower: (advertising, connection) => pipe.tell("radio", "setPower", advertising, connection),
      advertise: (advertising) => pipe.ask("radio", "advertise", advertising),
      stopAdvertising: () => pipe.tell("radio", "stopAdvertising"),
      requestParameters: (parameters) => pipe.tell("radio", "requestParameters", { ...parameters }),
      disconnect: () => pipe.tell("radio", "disconnect"),
      notify: (id, ring, start, length) => pipe.ask("radio", "notify", id, ringRange(ring, start, length), 0, length),
      drained: () => pipe.ask("radio", "drained"),
      unsent: (id) => pipe.ask("radio", "unsent", id),
      resumeWrites: () => pipe.tell("radio", "resumeWrites"),
      restoreSubscriptions: (ids) => pipe.tell("radio", "restoreSubscriptions", ids),
      rssi: () => pipe.ask("radio", "rssi"),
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
      pairingRequested: (request) => listener.pairingRequested(request),
      passkeyShown: (digits) => listener.passkeyShown(digits),
      pairingEnded: ({ status, keys }) => listener.pairingEnded(status, keys),
      keyRequested: (address) => listener.keyRequested(address),
      encrypted: (level) => listener.encrypted(level),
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
