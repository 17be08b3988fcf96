// The server's side of RFC 2217, the Telnet COM Port Control Option.
import type { LineSettings } from "../ports/port.js";
import type { HostAction } from "./host.js";
import { encodeOption, encodeRequest, TelnetDecoder, Verb } from "../../client/serial/telnet.js";
import { Command, Control, Option, REPLY } from "../../client/serial/rfc2217.js";

/** The values of the control command come in groups: the question first, and then the choices. */
const CONTROLS = {
  flow: [0, 1, 2, 3],
  break: [4, 5, 6],
  dtr: [7, 8, 9],
  rts: [10, 11, 12],
  inboundFlow: [13, 14, 15, 16],
};
const Modem = { cts: 0x10, dsr: 0x20 };
/** From value 1 on. */
const PARITIES = ["N", "O", "E", "M", "S"] as const;
const STOP_BITS = [1, 2, 1.5];

/** One client's connection. */
export class ComPort {
  /** Whether the client has asked to be sent no data for now. */
  suspended = false;
  readonly #decoder = new TelnetDecoder();
  /** The options that are on, as the verb that agreed to each and its number. */
  readonly #agreed = new Set<string>();
  readonly #controls: Record<string, number> = {
    flow: Control.noFlow,
    break: Control.breakOff,
    dtr: Control.dtrOn,
    rts: Control.rtsOn,
    inboundFlow: Control.noInboundFlow,
  };
  #modemMask = 0xff;
  #modem = 0;

  constructor(
    public settings: LineSettings,
    private readonly send: (bytes: Uint8Array) => void,
  ) {}

  get xonXoff(): boolean {
    return this.#controls.flow === Control.xonXoff;
  }

  receive(chunk: Uint8Array): HostAction[] {
    return this.#decoder.decode(chunk).flatMap((message): HostAction[] => {
      if (message.kind === "data") return [{ kind: "write", bytes: message.bytes, settings: this.settings }];
      if (message.kind === "option") this.#negotiate(message.verb, message.option);
      else if (message.bytes[0] === Option.comPort) return this.#obey(message.bytes[1], message.bytes.subarray(2));
      return [];
    });
  }

  showLines({ cts, dsr }: { cts: boolean; dsr: boolean }): void {
    const state = (cts ? Modem.cts : 0) | (dsr ? Modem.dsr : 0);
    const changed = state ^ this.#modem;
    this.#modem = state;
    // The low four bits tell which of the high four have changed.
    const news = (changed | (changed >> 4)) & this.#modemMask;
    if (news && this.#agreed.has(`${Verb.do} ${Option.comPort}`)) this.#reportModem(changed >> 4);
  }

  /** Answers only a change, as Telnet demands, so that two sides never answer each other for ever. */
  #negotiate(verb: number, option: number): void {
    const [yes, no] = verb === Verb.will || verb === Verb.wont ? [Verb.do, Verb.dont] : [Verb.will, Verb.wont];
    const key = `${yes} ${option}`;
    if (verb === Verb.wont || verb === Verb.dont) {
      if (this.#agreed.delete(key)) this.send(encodeOption(no, option));
    } else if (!Object.values(Option).includes(option)) this.send(encodeOption(no, option));
    else if (!this.#agreed.has(key)) {
      this.#agreed.add(key);
      this.send(encodeOption(yes, option));
      if (option === Option.comPort) this.#reportModem();
    }
  }

  #obey(command: number, value: Buffer): HostAction[] {
    const [byte = 0] = value;
    switch (command) {
      case Command.control:
        return this.#control(byte);
      case Command.purge:
        this.#reply(command, [byte]);
        return (["purgeInput", "purgeOutput"] as const).filter((_, bit) => byte & (1 << bit)).map((kind) => ({ kind }));
      case Command.signature:
        if (!value.length) this.#reply(command, Buffer.from("hf-bl100 simulator"));
        break;
      case Command.suspend:
      case Command.resume:
        this.suspended = command === Command.suspend;
        break;
      case Command.modemState:
        this.#reportModem();
        break;
      case Command.modemStateMask:
        this.#modemMask = byte;
        this.#reply(command, [byte]);
        break;
      case Command.lineState:
      case Command.lineStateMask:
        this.#reply(command, [command === Command.lineState ? 0 : byte]);
        break;
      default:
        this.#set(command, value);
    }
    return [];
  }

  /** The reply is the value in force. A value of 0, or one that does not exist, changes nothing. */
  #set(command: number, value: Buffer): void {
    let { baud, dataBits, parity, stopBits } = this.settings;
    const [byte = 0] = value;
    if (command === Command.baud) {
      baud = (value.length >= 4 && value.readUInt32BE()) || baud;
      this.#reply(command, Buffer.from(baud.toString(16).padStart(8, "0"), "hex"));
    } else if (command === Command.dataBits) {
      if (byte >= 5 && byte <= 8) dataBits = byte;
      this.#reply(command, [dataBits]);
    } else if (command === Command.parity) {
      parity = PARITIES[byte - 1] ?? parity;
      this.#reply(command, [PARITIES.indexOf(parity) + 1]);
    } else if (command === Command.stopBits) {
      stopBits = STOP_BITS[byte - 1] ?? stopBits;
      this.#reply(command, [STOP_BITS.indexOf(stopBits) + 1]);
    }
    this.settings = { ...this.settings, baud, dataBits, parity, stopBits };
  }

  #control(value: number): HostAction[] {
    // What is left is flow control by DCD, DTR or DSR, which is refused by naming the kind in force.
    const [name, values] = Object.entries(CONTROLS).find(([, group]) => group.includes(value)) ?? ["flow", [value]];
    const isChoice = value !== values[0];
    if (isChoice) this.#controls[name] = value;
    this.#reply(Command.control, [this.#controls[name]]);
    this.settings = { ...this.settings, rtscts: this.#controls.flow === Control.rtsCts };
    if (!isChoice || (name !== "dtr" && name !== "rts")) return [];
    return [{ kind: name, asserted: value === Control.dtrOn || value === Control.rtsOn }];
  }

  #reportModem(changes = 0): void {
    this.#reply(Command.modemState, [(this.#modem | changes) & this.#modemMask]);
  }

  #reply(command: number, value: Iterable<number>): void {
    this.send(encodeRequest([Option.comPort, command + REPLY, ...value]));
  }
}
