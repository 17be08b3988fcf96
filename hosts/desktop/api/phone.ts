import type { Advertisement } from "../base/advertisement.js";
import { DEFAULT_OFFER, type GattService, type Offer } from "../phone/phone.js";
import { UserError } from "../base/errors.js";
import * as check from "./checks.js";
import type { Bytes } from "./checks.js";
import { joinBytes, type EventOf, type Recording } from "./recording.js";

/** ATT's own limit for an answer, which also covers the longest advertising interval. */
const ANSWER_TIMEOUT_US = 30_000_000;

export type ConnectOptions = Partial<Offer>;

/** The BLE central. Characteristics go by UUID: 4 lower-case hex digits, or the dashed form. */
export class Phone {
  readonly #recording: Recording;

  /** @internal */
  constructor(recording: Recording) {
    this.#recording = recording;
  }

  /** What the module advertises now, or null. */
  scan(): Advertisement | null {
    return structuredClone(this.#recording.world.air.scan());
  }

  /** Connects at the next advertising event. A `connected` event follows. */
  connect(options: ConnectOptions = {}): void {
    const given = (name: keyof Offer): unknown => (options[name] === undefined ? DEFAULT_OFFER[name] : options[name]);
    const integer = (name: keyof Offer, low: number, high: number, step?: number): number =>
      check.integer(name, given(name), low, high, step);
    this.#recording.world.phone.connect({
      intervalUs: integer("intervalUs", 7500, 4_000_000, 1250),
      timeoutUs: integer("timeoutUs", 100_000, 32_000_000, 10_000),
      mtu: integer("mtu", 23, 517),
      dataLength: integer("dataLength", 27, 251),
      phy: check.choice("phy", given("phy"), [1, 2]),
      packetsPerEvent: integer("packetsPerEvent", 1, 10_000),
      acceptParams: check.flag("acceptParams", given("acceptParams")),
    });
  }

  gatt(): GattService[] {
    return this.#recording.world.phone.services();
  }

  /** Queues a write of the client configuration. A `written` event follows. */
  subscribe(uuid: string, on = true): void {
    this.#recording.world.phone.subscribe(check.uuid(uuid), check.flag("on", on));
  }

  /** Queues a write of at most MTU - 3 bytes, or with `response` of 512. Then a `written` event follows. */
  write(uuid: string, bytes: Bytes, { response = false }: { response?: boolean } = {}): void {
    this.#recording.world.phone.write(check.uuid(uuid), check.bytes(bytes), check.flag("response", response));
  }

  /** Queues any number of bytes for the host, as writes without response to 2b11. */
  send(bytes: Bytes): void {
    this.#recording.world.phone.stream("2b11", check.bytes(bytes));
  }

  /** Queues a read. A `read` event follows. */
  read(uuid: string): void {
    this.#recording.world.phone.read(check.uuid(uuid));
  }

  /** Ends the link at the next connection event, or gives up connecting. */
  disconnect(): void {
    this.#recording.world.phone.disconnect();
  }

  /** Lets no packet through, either way, for that long. */
  stall(us: number): void {
    this.#recording.world.air.stall(check.integer("us", us, 0, check.LONGEST_US));
  }

  /** Takes the notifications of a characteristic, joined. */
  receive(uuid = "2b10"): Uint8Array {
    check.uuid(uuid);
    return joinBytes(this.#recording.take("notify", (event) => event.uuid === uuid));
  }

  /** As `receive`, read as UTF-8. */
  receiveText(uuid?: string): string {
    return new TextDecoder().decode(this.receive(uuid));
  }

  /** Connects, subscribes to data (2b10) and app replies (2b13), and runs until all that is done. */
  open(options?: ConnectOptions): void {
    const { mark } = this.#recording;
    this.connect(options);
    if (!this.#recording.waitFor("connected", ANSWER_TIMEOUT_US, undefined, mark)) {
      throw new UserError("the phone could not connect");
    }
    for (const uuid of ["2b10", "2b13"]) this.#answer("written", uuid, () => this.subscribe(uuid));
  }

  /** Writes with response, and runs until the answer. Returns 0 or the ATT error. */
  writeAndWait(uuid: string, bytes: Bytes): number {
    return this.#answer("written", uuid, () => this.write(uuid, bytes, { response: true })).status;
  }

  /** Reads, and runs until the answer. `status` is 0 or the ATT error. */
  readAndWait(uuid: string): { status: number; bytes: Uint8Array } {
    const { status, bytes } = this.#answer("read", uuid, () => this.read(uuid));
    return { status, bytes };
  }

  #answer<Name extends "written" | "read">(name: Name, uuid: string, request: () => void): EventOf<Name> {
    const { mark } = this.#recording;
    request();
    const fits = (event: EventOf<Name>): boolean => (event as { uuid: string }).uuid === uuid;
    const answer = this.#recording.waitFor(name, ANSWER_TIMEOUT_US, fits, mark);
    if (!answer) throw new UserError(`the request to ${uuid} got no answer within 30 s`);
    return answer;
  }
}
