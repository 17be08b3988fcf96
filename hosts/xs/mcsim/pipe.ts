// The bindings of pipe.c.

import type { Port } from "../call-pipe.js";

/** XS's compiler replaces this call with the C function of that name. */
declare function native<Signature extends (...args: never[]) => unknown>(name: string): Signature;

declare global {
  interface ArrayBufferConstructor {
    fromString(text: string): ArrayBuffer;
  }
  interface StringConstructor {
    fromArrayBuffer(utf8: ArrayBuffer): string;
  }
}

/** Calls `onMessage` whenever a message waits. */
const open = native<(onMessage: () => void) => void>("xs_pipe_open");
const send = native<(message: ArrayBufferLike) => void>("xs_pipe_send");
const receive = native<() => ArrayBuffer>("xs_pipe_receive");

export function openPipe(onMessage: () => void): Port {
  open(onMessage);
  send(new ArrayBuffer(0)); // The greeting.
  return {
    encode: (text) => new Uint8Array(ArrayBuffer.fromString(text)),
    decode: (bytes) => String.fromArrayBuffer(bytes.slice().buffer),
    send: (message) => send(message.buffer),
    receive: () => new Uint8Array(receive()),
  };
}
