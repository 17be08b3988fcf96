import type { ConnectionParameters, LinkLimits, RadioListener } from "../../../modules/board.js";
import { copyWrapping, fitsRing } from "../base/ring.js";
import { AttServer, type Served } from "./att-server.js";
import type { AttributeTable } from "./attributes.js";
import type { Held } from "./event-queue.js";
import { DEFAULT_DATA_LENGTH } from "./lane.js";
import type { Link, LinkTiming, Peripheral } from "./air-link.js";
import { Att, ATT_HEADER_BYTES, Channel, DEFAULT_MTU, readU16, signal, Signal, u16 } from "./pdu.js";
import { SecurityManager, type SecurityHost } from "./security-manager.js";

/** The notifications that the radio holds, unless only a few may go in one event. */
const NOTIFICATION_QUEUE = 16;
/** With this many frames waiting for the CPU, the radio takes no more. */
const UNSERVED_FRAMES = 6;
/** Signalling codes that answer something, and so get no answer. */
const SIGNAL_RESPONSES: readonly number[] = [Signal.reject, 0x07, Signal.parametersResponse, 0x15, 0x18, 0x1a];

export interface ConnectionHost extends Served, SecurityHost {
  readonly listener: RadioListener;
  paused(): boolean;
  /** Called just before the firmware learns of the link, and just after it has learnt of its end. */
  present(connection: Connection | undefined): void;
}

/** The module's end of one link. It hears the link at once, and tells the firmware when the CPU is free. */
export class Connection implements Peripheral {
  readonly link: Link;
  readonly table: AttributeTable;
  limits: LinkLimits = { mtu: DEFAULT_MTU, dataLength: DEFAULT_DATA_LENGTH, phy: 1, notificationsPerEvent: 0 };
  ended = false;
  #server: AttServer | undefined;
  #heldRequest: Uint8Array | undefined;
  readonly #security: SecurityManager;
  /** Notifications that the phone has not acknowledged, and those of them that it has not got. */
  #queued = 0;
  #undelivered = 0;
  readonly #unsent: number[] = [];
  /** Whether the firmware waits for notifications to leave, and whether one has. */
  #wait: "none" | "waiting" | "over" = "none";
  #signalIdentifier = 0;

  constructor(
    private readonly host: ConnectionHost,
    public txPower: number,
    join: (peripheral: Peripheral) => Link,
  ) {
    const { events, table, listener } = host;
    this.table = table;
    this.link = join(this);
    this.#security = new SecurityManager(host, this.link);
    events.post(() => {
      host.present(this);
      this.limits = listener.connected(...inUnits(this.link.events));
      this.#server = new AttServer(host, this.limits.mtu, (pdu) => this.#reply(Channel.att, pdu));
    });
  }

  get accepting(): boolean {
    const { frames, held } = this.host.events;
    return frames < UNSERVED_FRAMES && held !== "request";
  }

  get paused(): boolean {
    return this.host.paused();
  }

  get locked(): boolean {
    return (this.#server?.level ?? 0) < this.host.level;
  }

  received(channel: number, pdu: Uint8Array): void {
    this.host.events.postFrame(() => {
      if (channel === Channel.att) return this.#serve(pdu);
      if (channel === Channel.signalling) this.#signalled(pdu);
      else if (channel === Channel.security) this.#security.receive(pdu);
    });
  }

  timingChanged(timing: LinkTiming): void {
    this.host.events.post(() => this.host.listener.parametersChanged(...inUnits(timing)));
  }

  findKey(found: (key: Uint8Array | undefined) => void): void {
    this.host.events.post(() => found(this.#security.findKey()));
  }

  encrypted(): void {
    this.host.events.post(() => this.#security.encrypted((level) => this.#server && (this.#server.level = level)));
  }

  /** The chip stops, without a goodbye. */
  halt(): void {
    this.#security.stop();
    if (!this.ended) this.link.loseModule();
  }

  eventEnded(): void {
    if (this.#wait !== "over") return;
    this.#wait = "none";
    this.host.cpu.post(() => this.host.listener.ready());
  }

  disconnected(): void {
    this.ended = true;
    const { events } = this.host;
    if (events.held === "request") events.resume();
    events.post(() => {
      this.#security.stop();
      this.host.listener.disconnected();
      this.host.present(undefined);
    });
  }

  requestParameters({ minInterval, maxInterval, latency, timeout }: ConnectionParameters): void {
    this.#signalIdentifier = (this.#signalIdentifier % 0xff) + 1;
    const pdu = signal(Signal.parametersRequest, this.#signalIdentifier, minInterval, maxInterval, latency, timeout);
    this.link.sendToPhone(Channel.signalling, pdu);
  }

  notify(id: number, ring: Uint8Array, start: number, length: number): boolean {
    const objection = this.#objectionTo(id, ring, start, length);
    if (objection) this.host.cpu.breach(objection);
    if (objection || this.ended || this.link.leaving.module || !this.#server?.subscribed.has(id)) return false;
    // One more than an event takes, since the last packet of each stays queued until the next.
    const { notificationsPerEvent } = this.limits;
    if (this.#queued >= (notificationsPerEvent ? notificationsPerEvent + 1 : NOTIFICATION_QUEUE))
      return this.#refuseUntilReady();

    const pdu = new Uint8Array(ATT_HEADER_BYTES + length);
    pdu[0] = Att.notification;
    [pdu[1], pdu[2]] = u16(this.table.byId[id].handle);
    copyWrapping(ring, start, pdu, ATT_HEADER_BYTES, length);
    this.#queued++;
    this.#undelivered++;
    this.#unsent[id] = this.unsent(id) + length;
    this.link.sendToPhone(Channel.att, pdu, {
      delivered: this.#delivered,
      acknowledged: () => this.#acknowledged(id, length),
    });
    return true;
  }

  drained(): boolean {
    return this.#queued === 0 || this.#refuseUntilReady();
  }

  unsent(id: number): number {
    return this.#unsent[id] ?? 0;
  }

  restoreSubscriptions(ids: number): void {
    this.table.byId.forEach(({ properties }, id) => {
      if (ids & (1 << id) && properties.includes("notify")) this.#server?.subscribed.add(id);
    });
  }

  #serve(pdu: Uint8Array): Held | undefined {
    // A write with response that was put off is forgotten once the link has ended.
    if (this.ended && pdu === this.#heldRequest) return;
    if (this.#server?.receive(pdu) !== "later") return;
    if (pdu[0] === Att.writeCommand) return "command";
    this.#heldRequest = pdu;
    if (!this.ended) return "request";
  }

  #objectionTo(id: number, ring: Uint8Array, start: number, length: number): string | undefined {
    if (!this.table.byId[id]?.properties.includes("notify")) return "radio.notify named no notifying characteristic";
    if (!fitsRing(ring, start, length)) return "radio.notify was given a range outside its array";
    if (length > (this.#server?.mtu ?? DEFAULT_MTU) - ATT_HEADER_BYTES) return "a notification did not fit the MTU";
    return undefined;
  }

  #refuseUntilReady(): false {
    if (this.#wait === "none") this.#wait = "waiting";
    return false;
  }

  /** The firmware is told when the radio has nothing left to send, or else once, when the event ends. */
  readonly #delivered = (): void => {
    if (!--this.#undelivered) this.eventEnded();
  };

  #acknowledged(id: number, length: number): void {
    this.#queued--;
    this.#unsent[id] -= length;
    if (this.#wait === "waiting") this.#wait = "over";
    if (!this.#undelivered) this.eventEnded();
  }

  #reply(channel: number, pdu: Uint8Array): void {
    this.link.sendToPhone(channel, pdu, { later: true });
  }

  #signalled(pdu: Uint8Array): void {
    if (pdu.length < 4) return;
    const [code, identifier] = pdu;
    const refused = code === Signal.reject || (code === Signal.parametersResponse && readU16(pdu, 4) !== 0);
    if (refused) this.host.listener.parametersChanged(...inUnits(this.link.events));
    else if (!SIGNAL_RESPONSES.includes(code)) this.#reply(Channel.signalling, signal(Signal.reject, identifier, 0));
  }
}

function inUnits({ intervalUs, latency, timeoutUs }: LinkTiming): [number, number, number] {
  return [intervalUs / 1250, latency, timeoutUs / 10_000];
}
