import { Queue } from "../base/queue.js";
import type { Link } from "../radio/air-link.js";
import { Att, ATT_HEADER_BYTES, Channel, DEFAULT_MTU, join, readU16, u16 } from "../radio/pdu.js";

/** Gets 0 and the response's body, or an ATT error. */
type Answered = (status: number, body: Uint8Array) => void;

/** The phone's end of the attribute protocol. Its operations keep their order, and wait behind an open request. */
export class AttClient {
  mtu = DEFAULT_MTU;
  readonly #operations = new Queue<{ pdu: Uint8Array; answered?: Answered } | (() => void)>();
  #open: Answered | undefined;

  constructor(private readonly link: Link) {}

  /** Operations that have not reached the module. */
  get queued(): number {
    return this.#operations.length + this.link.events.toModule.data.length;
  }

  /** Takes the response to the open request. */
  receive(pdu: Uint8Array): void {
    const answered = this.#open;
    this.#open = undefined;
    if (pdu[0] === Att.error) answered?.(pdu[4], new Uint8Array());
    else answered?.(0, pdu.subarray(1));
    this.#flush(true);
  }

  exchangeMtu(offered: number, done: () => void): void {
    this.#enqueue(join([Att.exchangeMtu], u16(offered)), (status, body) => {
      if (!status) this.mtu = Math.min(offered, readU16(body, 0));
      done();
    });
  }

  /** Calls `start` once the operations before it are done, as pairing needs. */
  inTurn(start: () => void): void {
    this.#operations.push(start);
    this.#flush(false);
  }

  command(handle: number, value: Uint8Array): void {
    this.#enqueue(join([Att.writeCommand, ...u16(handle)], value));
  }

  write(handle: number, value: Uint8Array, done: (status: number) => void): void {
    if (value.length <= this.mtu - ATT_HEADER_BYTES) return this.#enqueue(join([Att.write], u16(handle), value), done);

    const prepare = (offset: number): [Uint8Array, Answered] => {
      const part = value.subarray(offset, offset + this.mtu - 5);
      const prepared: Answered = (error) => {
        if (!error && offset + part.length < value.length) return this.#follow(...prepare(offset + part.length));
        this.#follow(join([Att.executeWrite, error ? 0 : 1]), (status) => done(error || status));
      };
      return [join([Att.prepareWrite], u16(handle), u16(offset), part), prepared];
    };
    this.#enqueue(...prepare(0));
  }

  read(handle: number, done: Answered): void {
    let value: Uint8Array = new Uint8Array();
    const answered: Answered = (status, part) => {
      value = join(value, part);
      if (status) done(status, new Uint8Array());
      else if (part.length < this.mtu - 1) done(0, value);
      else this.#follow(join([Att.readBlob], u16(handle), u16(value.length)), answered);
    };
    this.#enqueue(join([Att.read], u16(handle)), answered);
  }

  #enqueue(pdu: Uint8Array, answered?: Answered): void {
    this.#operations.push({ pdu, answered });
    this.#flush(false);
  }

  /** The next request of an operation that takes several, ahead of all that waits. */
  #follow(pdu: Uint8Array, answered: Answered): void {
    this.#open = answered;
    this.link.sendToModule(Channel.att, pdu, { later: true });
  }

  #flush(later: boolean): void {
    while (!this.#open) {
      const operation = this.#operations.shift();
      if (!operation) return;
      if (typeof operation === "function") operation();
      else {
        this.#open = operation.answered;
        this.link.sendToModule(Channel.att, operation.pdu, { later });
      }
    }
  }
}
