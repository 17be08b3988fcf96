import type { Advertisement } from "../base/advertisement.js";
import { UserError } from "../base/errors.js";
import type { EventOf } from "../base/events.js";
import type { OwnBytes } from "../base/own-bytes.js";
import { DATA_SERVICES } from "../phone/data-services.js";
import type { GattService } from "../phone/phone.js";
import { HANDSETS } from "../phone/handset.js";
import { AttError } from "../radio/pdu.js";
import { awaitAnswer } from "./answers.js";
import * as check from "./checks.js";
import type { Bytes } from "./checks.js";
import { CONNECT_OPTIONS, connectAndWait, offerOf, type ConnectOptions } from "./connecting.js";
import { Inbox } from "./inbox.js";
import {
  describeFailure,
  encryptAndWait,
  PAIR_OPTIONS,
  pairAndWait,
  pairingOffer,
  type PairAndWaitOptions,
  type Paired,
  type PairOptions,
} from "./pairing.js";
import type { Simulation } from "./simulation.js";
import { warnOfStrayInput } from "./stray-input.js";

const APP_REPLIES = "2b13";

export interface OpenOptions extends ConnectOptions {
  /** Secures the link before it subscribes: with the phone's bond if that is enough, and otherwise by pairing. */
  pair?: boolean | PairAndWaitOptions;
}

export interface WriteOptions {
  response?: boolean;
}

/** The BLE central. Characteristics go by UUID: 4 hex digits or the 128-bit form, in either case. */
export class Phone {
  readonly #simulation: Simulation;
  /** By UUID, and under undefined that of the data services. */
  readonly #inboxes = new Map<string | undefined, Inbox>();

  static {
    warnOfStrayInput(this.prototype, "phone", [], (phone) => phone.#simulation.warnings);
  }

  /** @internal */
  constructor(simulation: Simulation) {
    this.#simulation = simulation;
  }

  /** What the module advertises now, or null. */
  scan(): Advertisement | null {
    const seen = this.#simulation.drive(({ air }) => air.scan());
    return (
      seen && {
        ...seen,
        data: seen.data.slice(),
        scanResponse: seen.scanResponse.slice(),
        channels: [...seen.channels],
      }
    );
  }

  /** Connects at the next advertising event. A `connected` event follows. */
  connect(options?: ConnectOptions): void {
    this.#simulation.drive(({ phone }) =>
      phone.connect(offerOf(this.#simulation.warnings.options("phone.connect", options, CONNECT_OPTIONS))),
    );
  }

  gatt(): GattService[] {
    return this.#simulation.drive(({ phone }) => phone.services());
  }

  /** Turns notifications on, or with `on` false off. A `written` event follows. */
  subscribe(uuid: string, on?: boolean): void {
    this.#simulation.drive(({ phone }) => phone.subscribe(check.uuid(uuid), on === undefined || check.flag("on", on)));
  }

  /** Queues a write of at most MTU - 3 bytes, or with `response` of 512. Then a `written` event follows. */
  write(uuid: string, bytes: Bytes, options?: WriteOptions): void {
    const { response = false } = this.#simulation.warnings.options("phone.write", options, ["response"]);
    this.#simulation.drive(({ phone }) =>
      phone.write(check.uuid(uuid), check.bytes(bytes), check.flag("response", response)),
    );
  }

  /** Queues any number of bytes for the host, as writes without response to the data service. */
  send(bytes: Bytes): void {
    this.#simulation.drive(({ phone }) => phone.stream(phone.dataService().toHost, check.bytes(bytes)));
  }

  /** Queues a read. A `read` event follows. */
  read(uuid: string): void {
    this.#simulation.drive(({ phone }) => phone.read(check.uuid(uuid)));
  }

  /** Starts pairing. A `paired` event follows, after a `passkey` event if the module displays one. */
  pair(options?: PairOptions): void {
    const offer = pairingOffer(this.#simulation.warnings.options("phone.pair", options, PAIR_OPTIONS));
    this.#simulation.drive(({ phone }) => phone.pair(offer));
  }

  /** Answers a `passkey` event with 6 digits. */
  passkey(digits: string): void {
    this.#simulation.drive(({ phone }) => phone.passkey(check.passkey(digits)));
  }

  /** Starts encryption with the key of the phone's bond. An `encrypted` event follows. */
  encrypt(): void {
    this.#simulation.drive(({ phone }) => phone.encrypt());
  }

  /** Deletes the bond of one of the phones, by default phone 0. The module keeps its own. */
  forget(phone?: number): void {
    const number = phone === undefined ? 0 : check.integer("phone", phone, 0, HANDSETS - 1);
    this.#simulation.drive((world) => world.phone.forget(number));
  }

  /** Ends the link at the next connection event, or gives up connecting. */
  disconnect(): void {
    this.#simulation.drive(({ phone }) => phone.disconnect());
  }

  /** Lets no packet through, either way, for that long. */
  stall(us: number): void {
    this.#simulation.drive(({ air }) => air.stall(check.integer("us", us, 0, check.LONGEST_US)));
  }

  /** Sets how strongly the module hears the phone, from -127 to -1 dBm. It begins at -60. */
  setRssi(dbm: number): void {
    this.#simulation.drive(({ air }) => (air.rssi = check.integer("dbm", dbm, -127, -1)));
  }

  /** Takes the notifications of a characteristic, joined. Without a UUID, the host's data from any data service. */
  receive(uuid?: string): OwnBytes {
    const [inbox, events] = this.#take(uuid);
    return inbox.bytes(events);
  }

  /** As `receive`, read as UTF-8. A character that has only partly arrived stays for the next call. */
  receiveText(uuid?: string): string {
    const [inbox, events] = this.#take(uuid);
    return inbox.text(events);
  }

  /**
   * Connects, subscribes to data and to app replies (2b13), and runs until all that is done.
   * It first waits for a link that is ending, and for a module that is starting.
   */
  open(options?: OpenOptions): void {
    const simulation = this.#simulation;
    simulation.drive(({ phone }) => {
      const taken = simulation.warnings.options("phone.open", options, [...CONNECT_OPTIONS, "pair"]);
      connectAndWait(simulation, offerOf(taken));
      if (taken.pair && phone.hasBond() && this.encryptAndWait() === 0 && this.#subscribeToAll()) return;
      const { status } = taken.pair ? this.pairAndWait(taken.pair === true ? {} : taken.pair) : { status: 0 };
      if (status) throw new UserError(describeFailure(status));
      if (this.#subscribeToAll()) return;
      simulation.warnings.add("phone.open could not subscribe, since the link is not secured: give it { pair: true }");
    });
  }

  /** Pairs, and runs until that has ended. `status` is 0 or the Security Manager's reason. */
  pairAndWait(options?: PairAndWaitOptions): Paired {
    return pairAndWait(
      this.#simulation,
      this.#simulation.warnings.options("phone.pairAndWait", options, [...PAIR_OPTIONS, "passkey"]),
    );
  }

  /** Encrypts with the phone's bond, and runs until that has ended. Returns the `encrypted` event's status. */
  encryptAndWait(): number {
    return encryptAndWait(this.#simulation);
  }

  /** Writes with response, and runs until the answer. Returns 0 or the ATT error. */
  writeAndWait(uuid: string, bytes: Bytes): number {
    return awaitAnswer(this.#simulation, "written", uuid, () => this.write(uuid, bytes, { response: true })).status;
  }

  /** Reads, and runs until the answer. `status` is 0 or the ATT error. */
  readAndWait(uuid: string): { status: number; bytes: OwnBytes } {
    const { status, bytes } = awaitAnswer(this.#simulation, "read", uuid, () => this.read(uuid));
    return { status, bytes };
  }

  /** False if the module wants a secured link first. */
  #subscribeToAll(): boolean {
    const { toPhone } = this.#simulation.drive(({ phone }) => phone.dataService());
    return [toPhone, APP_REPLIES].every(
      (uuid) =>
        awaitAnswer(this.#simulation, "written", uuid, () => this.subscribe(uuid)).status !==
        AttError.insufficientAuthentication,
    );
  }

  #take(given: string | undefined): [Inbox, EventOf<"notify">[]] {
    const uuid = given === undefined ? undefined : check.uuid(given);
    const data = DATA_SERVICES.map(({ toPhone }) => toPhone);
    const wanted = uuid === undefined ? data : [uuid];
    const key = data.includes(wanted[0]) ? undefined : uuid;
    return this.#simulation.read((world) => {
      const events = this.#simulation.log.take("notify", (event) => wanted.includes(event.uuid));
      const notifying = (world.module.table ?? world.phone.lastTable)?.notifying;
      if (uuid !== undefined && !events.length) this.#warnIfSilent(uuid, notifying);
      if (!this.#inboxes.has(key)) this.#inboxes.set(key, new Inbox());
      return [this.#inboxes.get(key) as Inbox, events];
    });
  }

  /** Nothing came from `uuid`, which may be because it is the wrong one. */
  #warnIfSilent(uuid: string, notifying: readonly string[] | undefined): void {
    const { warnings, log } = this.#simulation;
    if (notifying && !notifying.includes(uuid)) {
      return warnings.add(`the phone can receive nothing from ${uuid}: only ${notifying.join(", ")} notify`);
    }
    const data = DATA_SERVICES.map(({ toPhone }) => toPhone);
    const other = data.includes(uuid) && log.find("notify", (event) => data.includes(event.uuid));
    if (other) warnings.add(`the phone has nothing from ${uuid}, but the host's data waits on ${other.uuid}`);
  }
}
