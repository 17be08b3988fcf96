// Synchronous calls across a pipe. Both ends use this class, and take turns: one waits while the other runs.

import { decodeMessage, encodeMessage, type Call, type Message, type TextCodec } from "./message.js";

/** Carries whole messages. */
export interface Port extends TextCodec {
  send(message: Uint8Array): void;
  /** Blocks. */
  receive(): Uint8Array;
}

type Args<Method> = Method extends (...args: infer List) => unknown ? List : never;
type Result<Method> = Method extends (...args: never) => infer Value ? Value : never;
/** The names of a part's methods that return nothing. */
type Silent<Part> = { [Name in keyof Part]: undefined extends Result<Part[Name]> ? Name : never }[keyof Part];
type Parts = Record<string, Record<string, (...args: readonly unknown[]) => unknown>>;

/** The most calls that wait for the next message, which bounds their memory. */
const MAX_TOLD = 256;

/** `Remote` is what the other end offers, and `Local` what this one does. */
export class CallPipe<Remote, Local> {
  readonly #port: Port;
  readonly #local: Parts = {};
  #told: Call[] = [];

  constructor(port: Port) {
    this.#port = port;
  }

  /** Lets the other end call these parts, in place of earlier ones of the same names. */
  offer(parts: Partial<Local>): void {
    Object.assign(this.#local, parts);
  }

  /** Makes a call along with the next message, which keeps the order of all calls. `args` must not change till then. */
  tell<Part extends keyof Remote & string, Name extends Silent<Remote[Part]> & string>(
    part: Part,
    method: Name,
    ...args: Args<Remote[Part][Name]>
  ): void {
    if (this.#told.length < MAX_TOLD) this.#told.push([part, method, args]);
    else this.#roundTrip([part, method, args]);
  }

  /** Makes a call now. Returns its result, or throws what it threw. */
  ask<Part extends keyof Remote & string, Name extends keyof Remote[Part] & string>(
    part: Part,
    method: Name,
    ...args: Args<Remote[Part][Name]>
  ): Result<Remote[Part][Name]> {
    return this.#roundTrip([part, method, args]) as Result<Remote[Part][Name]>;
  }

  /** Waits for one question and answers it. */
  serve(): void {
    this.#answer(this.#receive());
  }

  #invoke([part, method, args]: Call): unknown {
    return this.#local[part][method](...args);
  }

  #roundTrip(asked: Call): unknown {
    this.#send({ asked });
    let message = this.#receive();
    for (; message.asked; message = this.#receive()) this.#answer(message);

    for (const call of message.told) this.#invoke(call);
    if (message.thrown) throw rebuildError(message.thrown);
    return message.result;
  }

  #answer({ told, asked }: Message): void {
    let answer: Omit<Message, "told">;
    try {
      for (const call of told) this.#invoke(call);
      answer = { result: asked && this.#invoke(asked) };
    } catch (error) {
      const { name, message } = error instanceof Error ? error : new Error(String(error));
      answer = { thrown: { name, message } };
    }
    this.#send(answer);
  }

  #send(content: Omit<Message, "told">): void {
    const told = this.#told;
    this.#told = [];
    this.#port.send(encodeMessage({ told, ...content }, this.#port));
  }

  #receive(): Message {
    return decodeMessage(this.#port.receive(), this.#port);
  }
}

function rebuildError({ name, message }: NonNullable<Message["thrown"]>): Error {
  // Assigning would fail where Error.prototype is frozen, as it is in XS.
  return Object.defineProperty(new Error(message), "name", { value: name });
}
