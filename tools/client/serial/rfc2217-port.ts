// A serial port on a server that speaks RFC 2217, such as ser2net or `hf-bl100 sim --uart rfc2217:PORT`.
import { connect, type Socket } from "node:net";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { within } from "../../bluetooth/waiting.js";
import { reasonOf } from "../../images/files.js";
import { FACTORY_BAUD, type Port } from "./port.js";
import { Command, Control, Option, REPLY } from "./rfc2217.js";
import { encodeData, encodeOption, encodeRequest, TelnetDecoder, Verb, type TelnetMessage } from "./telnet.js";

const NO_PARITY = 1;

export class Rfc2217Port implements Port {
  readonly #decoder = new TelnetDecoder();
  readonly #failure = new AbortController();
  #received: (bytes: Uint8Array) => void = () => undefined;
  #baudReported: (baud: number) => void = () => undefined;

  private constructor(
    readonly name: string,
    private readonly socket: Socket,
    private readonly patienceMs: number,
  ) {
    const fail = (why: string): void => this.#failure.abort(new UserError(`${name}: ${why}`));
    socket.on("error", (error) => fail(reasonOf(error)));
    socket.on("close", () => fail("the server has closed the connection"));
    socket.on("data", (chunk) => this.#decoder.decode(chunk).forEach((message) => this.#take(message)));
  }

  static async open(url: string, patienceMs: number): Promise<Port> {
    const [, host, number] = /^rfc2217:\/\/(\[[^\]]+\]|[^:/]+):(\d{1,5})\/?$/i.exec(url) ?? [];
    if (!(Number(number) >= 1 && Number(number) <= 0xffff)) {
      throw new UserError(`${url} names no port: write rfc2217://HOST:PORT`);
    }
    const socket = connect({ host: host.replace(/^\[|\]$/g, ""), port: Number(number), noDelay: true });
    const port = new Rfc2217Port(url, socket, patienceMs);
    try {
      await port.#start();
    } catch (error) {
      socket.destroy();
      throw error;
    }
    return port;
  }

  listen(received: (bytes: Uint8Array) => void): void {
    this.#received = received;
  }

  async write(bytes: Uint8Array): Promise<void> {
    this.#send(encodeData(bytes));
  }

  async setBaud(baud: number): Promise<void> {
    const reported = await within<number>(this.patienceMs, this.#failure.signal, (done) => {
      this.#baudReported = done;
      this.#request(Command.baud, baud >>> 24, baud >>> 16, baud >>> 8, baud);
    });
    if (reported === undefined) throw new UserError(`${this.name} does not answer as an RFC 2217 server`);
    if (reported !== baud) throw new UserError(`${this.name} cannot be set to ${baud} baud`);
  }

  async setDtr(asserted: boolean): Promise<void> {
    this.#request(Command.control, asserted ? Control.dtrOn : Control.dtrOff);
  }

  async close(): Promise<void> {
    this.socket.destroySoon();
  }

  async #start(): Promise<void> {
    for (const option of Object.values(Option)) {
      this.#send(encodeOption(Verb.will, option));
      if (option !== Option.comPort) this.#send(encodeOption(Verb.do, option));
    }
    this.#request(Command.dataBits, 8);
    this.#request(Command.parity, NO_PARITY);
    this.#request(Command.stopBits, 1);
    for (const control of [Control.noFlow, Control.dtrOn, Control.rtsOn]) this.#request(Command.control, control);
    await this.setBaud(FACTORY_BAUD);
  }

  #take(message: TelnetMessage): void {
    if (message.kind === "data") this.#received(message.bytes);
    else if (message.kind === "request") {
      const { bytes } = message;
      const isBaud = bytes.length === 6 && bytes[0] === Option.comPort && bytes[1] === Command.baud + REPLY;
      if (isBaud) this.#baudReported(bytes.readUInt32BE(2));
    } else if (!Object.values(Option).includes(message.option)) {
      // Our own options have been asked for already, so only the others need an answer.
      if (message.verb === Verb.will) this.socket.write(encodeOption(Verb.dont, message.option));
      if (message.verb === Verb.do) this.socket.write(encodeOption(Verb.wont, message.option));
    }
  }

  #request(command: number, ...value: number[]): void {
    this.#send(encodeRequest(Uint8Array.of(Option.comPort, command, ...value)));
  }

  #send(bytes: Uint8Array): void {
    this.#failure.signal.throwIfAborted();
    this.socket.write(bytes);
  }
}
