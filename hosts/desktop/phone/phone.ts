import { MAX_WRITE_BYTES, type Property, type SecurityLevel } from "../../../modules/board.js";
import { UserError } from "../base/errors.js";
import type { Air } from "../radio/air.js";
import { AttClient } from "./att-client.js";
import { DATA_SERVICES, ORIGINAL_SERVICE, type DataService } from "./data-services.js";
import type { AttributeTable, PlacedCharacteristic } from "../radio/attributes.js";
import { DEFAULT_DATA_LENGTH } from "../radio/lane.js";
import type { Central, Link } from "../radio/air-link.js";
import { Att, ATT_HEADER_BYTES, Channel, DEFAULT_MTU, readU16, signal, Signal } from "../radio/pdu.js";
import { privateAddress } from "../security/addresses.js";
import { SeededRandom } from "../security/random.js";
import { Handset } from "./handset.js";
import { PhoneSecurity, type PairingOffer } from "./phone-security.js";

const MAX_QUEUED_OPERATIONS = 100_000;

/** What the phone offers when it connects. */
export interface Offer {
  readonly intervalUs: number;
  readonly timeoutUs: number;
  readonly mtu: number;
  readonly dataLength: number;
  readonly phy: 1 | 2;
  readonly packetsPerEvent: number;
  /** Whether it grants the connection parameters that the module asks for. */
  readonly acceptParams: boolean;
  /** Which of the phones it is, from 0 to 15. */
  readonly phone: number;
}

export const DEFAULT_OFFER: Offer = {
  intervalUs: 20_000,
  timeoutUs: 4_000_000,
  mtu: DEFAULT_MTU,
  dataLength: DEFAULT_DATA_LENGTH,
  phy: 1,
  packetsPerEvent: 6,
  acceptParams: true,
  phone: 0,
};

export interface GattService {
  uuid: string;
  characteristics: { uuid: string; handle: number; properties: Property[] }[];
}

interface Session {
  readonly link: Link;
  readonly client: AttClient;
  readonly security: PhoneSecurity;
}

/** The simulator's own central. It knows the module's table without discovery, as from a cache. */
export class VirtualPhone implements Central {
  /** The module's table on the latest link. */
  lastTable: AttributeTable | undefined;
  /** Reads, subscriptions and writes with response are numbered from 1, so that a caller can tell its own answer. */
  requestsMade = 0;
  lastAnswered = 0;
  #offer = DEFAULT_OFFER;
  #session: Session | undefined;
  readonly #handsets: Handset[] = [];
  readonly #random = new SeededRandom("phones");
  #mtuExchanged = false;
  #reported = "";

  constructor(private readonly air: Air) {}

  get state(): "idle" | "connecting" | "connected" | "disconnecting" {
    if (this.#session) return this.#session.link.leaving.phone ? "disconnecting" : "connected";
    return this.air.connecting === this ? "connecting" : "idle";
  }

  get mtu(): number {
    return this.#session?.client.mtu ?? DEFAULT_MTU;
  }

  /** Operations that have not reached the module. */
  get queued(): number {
    return this.#session?.client.queued ?? 0;
  }

  /** The level of its link's security. */
  get level(): SecurityLevel {
    return this.#session?.security.level ?? 0;
  }

  /** Whether it is pairing or starting encryption. */
  get securing(): boolean {
    return this.#session?.security.busy ?? false;
  }

  get wantsPasskey(): boolean {
    return this.#session?.security.wantsPasskey ?? false;
  }

  /** By default, of the phone that connected last. */
  hasBond(phone = this.#offer.phone): boolean {
    return this.#handset(phone).bond !== undefined;
  }

  connect(offer: Offer): void {
    if (offer.timeoutUs <= 2 * offer.intervalUs) throw new UserError("timeoutUs must be more than twice intervalUs");
    if (!this.air.link && !this.air.scan()?.connectable) throw new UserError("the module is not advertising");
    this.air.demandFree();
    const address = privateAddress(this.#handset(offer.phone).identityKey, this.#random);
    this.air.connect(this, { ...offer, latency: 0, address });
    this.#offer = offer;
  }

  disconnect(): void {
    if (this.state === "connecting") this.air.cancelConnect();
    else this.#linked().link.hangUp();
  }

  pair(offer: PairingOffer): void {
    this.#linked().security.pair(offer);
  }

  passkey(digits: string): void {
    this.#linked().security.typePasskey(digits);
  }

  encrypt(): void {
    this.#linked().security.encrypt();
  }

  forget(phone: number): void {
    this.#handset(phone).bond = undefined;
  }

  /** A link allows one exchange. `done` gets the MTU that holds, also if there has been one. */
  exchangeMtu(offered: number, done: (mtu: number) => void = () => {}): void {
    const { client } = this.#linked();
    if (this.#mtuExchanged) return client.inTurn(() => done(client.mtu));
    this.#mtuExchanged = true;
    client.exchangeMtu(offered, () => {
      this.changed();
      done(client.mtu);
    });
  }

  /** Changes the connection interval, 6 events from now. */
  requestInterval(intervalUs: number): void {
    const { link } = this.#linked();
    link.updateTiming({ intervalUs, latency: 0, timeoutUs: Math.max(link.events.timeoutUs, 4 * intervalUs) });
  }

  services(): GattService[] {
    return this.#linked().link.peripheral.table.services.map(({ uuid, characteristics }) => ({
      uuid,
      characteristics: characteristics.map(({ uuid, handle, properties }) => ({
        uuid,
        handle,
        properties: [...properties],
      })),
    }));
  }

  /** The second data service if the module has one, and otherwise the original's. */
  dataService(): DataService {
    const { table } = this.#linked().link.peripheral;
    return DATA_SERVICES.find(({ toPhone }) => table.find(toPhone)) ?? ORIGINAL_SERVICE;
  }

  subscribe(uuid: string, on: boolean): void {
    const { client, handle, properties } = this.#reach(uuid);
    if (!properties.includes("notify")) throw new UserError(`${uuid} does not notify`);
    client.write(handle + 1, Uint8Array.of(on ? 1 : 0, 0), this.#reporter("written", uuid));
  }

  /** Keeps `value`, without a copy. */
  write(uuid: string, value: Uint8Array, response: boolean): void {
    const { client, handle, properties } = this.#reach(uuid);
    const longest = response ? MAX_WRITE_BYTES : client.mtu - ATT_HEADER_BYTES;
    if (value.length > longest) throw new UserError(`this write can hold at most ${longest} bytes`);
    if (response) return client.write(handle, value, this.#reporter("written", uuid));
    if (!properties.includes("writeWithoutResponse")) throw new UserError(`${uuid} takes no write without response`);
    client.command(handle, value);
  }

  /** Any number of bytes, as writes without response. */
  stream(uuid: string, bytes: Uint8Array): void {
    const size = this.mtu - ATT_HEADER_BYTES;
    this.#reach(uuid, Math.ceil(bytes.length / size));
    for (let at = 0; at < bytes.length; at += size) this.write(uuid, bytes.subarray(at, at + size), false);
  }

  read(uuid: string): void {
    const { client, handle } = this.#reach(uuid);
    client.read(handle, this.#reporter("read", uuid));
  }

  // Called by the link.

  connected(link: Link): void {
    const { mtu, dataLength, phy } = this.#offer;
    const client = new AttClient(link);
    const security = new PhoneSecurity(this.air, link, client, this.#handset(this.#offer.phone), this.#random);
    this.#session = { link, client, security };
    this.#mtuExchanged = false;
    this.lastTable = link.peripheral.table;
    this.#reported = "";
    this.changed();
    const updatePhy = (): void => void (phy === 2 && link.updatePhy(phy));
    if (dataLength > DEFAULT_DATA_LENGTH) link.updateDataLength(dataLength, updatePhy);
    else updatePhy();
    if (mtu > DEFAULT_MTU) this.exchangeMtu(mtu);
  }

  received(channel: number, pdu: Uint8Array): void {
    if (!this.#session) return;
    const { link, client, security } = this.#session;
    if (channel === Channel.signalling) this.#parametersRequested(link, pdu);
    else if (channel === Channel.security) security.receive(pdu);
    else if (pdu[0] !== Att.notification) client.receive(pdu);
    else {
      const uuid = link.peripheral.table.at(readU16(pdu, 1))?.type ?? "";
      const bytes = pdu.slice(ATT_HEADER_BYTES);
      this.air.observers.emit({ t: this.air.clock.now, e: "notify", uuid, bytes, event: link.event });
    }
  }

  changed(): void {
    if (!this.#session) return;
    const { events, peripheral } = this.#session.link;
    const { intervalUs, dataLength, phy } = events;
    const summary = { intervalUs, mtu: this.mtu, dataLength, phy, txPower: peripheral.txPower };
    const [before, now] = [this.#reported, JSON.stringify(summary)];
    this.#reported = now;
    if (before && before !== now) this.air.observers.emit({ t: this.air.clock.now, e: "link", ...summary });
  }

  disconnected(): void {
    this.#session?.security.stop();
    this.#session = undefined;
  }

  #handset(phone: number): Handset {
    return (this.#handsets[phone] ??= new Handset(phone));
  }

  #parametersRequested(link: Link, pdu: Uint8Array): void {
    const [min, max, latency, timeout] = [4, 6, 8, 10].map((at) => readU16(pdu, at));
    const [minUs, maxUs, timeoutUs] = [min * 1250, max * 1250, timeout * 10_000];
    const accepted = this.#offer.acceptParams;
    this.air.observers.emit({ t: this.air.clock.now, e: "params", minUs, maxUs, latency, timeoutUs, accepted });
    link.sendToModule(Channel.signalling, signal(Signal.parametersResponse, pdu[1], accepted ? 0 : 1), { later: true });
    if (accepted) link.updateTiming({ intervalUs: minUs, latency, timeoutUs });
  }

  /** Numbers a request, and returns the function that reports its answer. */
  #reporter(e: "written" | "read", uuid: string): (status: number, bytes?: Uint8Array) => void {
    const number = ++this.requestsMade;
    return (status, bytes = new Uint8Array()) => {
      this.lastAnswered = number;
      const t = this.air.clock.now;
      this.air.observers.emit(e === "read" ? { t, e, uuid, status, bytes: bytes.slice() } : { t, e, uuid, status });
    };
  }

  #linked(): Session {
    if (!this.#session || this.state !== "connected") throw new UserError("the phone is not connected");
    return this.#session;
  }

  #reach(uuid: string, operations = 1): PlacedCharacteristic & { client: AttClient } {
    const { link, client } = this.#linked();
    const characteristic = link.peripheral.table.find(uuid);
    if (!characteristic) {
      const isService = link.peripheral.table.services.some((service) => service.uuid === uuid);
      throw new UserError(`the module has no characteristic ${uuid}${isService ? ": that is a service" : ""}`);
    }
    if (client.queued + operations > MAX_QUEUED_OPERATIONS) {
      throw new UserError(`the phone queues at most ${MAX_QUEUED_OPERATIONS} operations: let time run first`);
    }
    return { ...characteristic, client };
  }
}
