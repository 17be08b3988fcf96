import type { LinkLimits } from "../../../modules/board.js";
import type { EndedBy, Observers } from "../base/events.js";
import type { VirtualClock } from "../base/clock.js";
import type { AttributeTable } from "./attributes.js";
import { ConnectionEvents } from "./connection-events.js";
import { Encryption } from "./encryption.js";
import type { Lane, Parcel } from "./lane.js";
import { Att, Channel, L2CAP_HEADER_BYTES } from "./pdu.js";

/** Connection events from an agreement until it takes effect. */
const INSTANT = 6;
/** The sizes of the link layer's control packets. */
const ControlBytes = { terminate: 2, length: 9, phy: 3, phyUpdate: 5 } as const;

/** What a link needs of the air that carries it. */
export interface Medium {
  readonly clock: VirtualClock;
  readonly observers: Observers;
  readonly stalled: boolean;
  link: Link | undefined;
}

export interface LinkTiming {
  readonly intervalUs: number;
  readonly latency: number;
  readonly timeoutUs: number;
}

export interface LinkOffer extends LinkTiming {
  readonly packetsPerEvent: number;
  /** The central's address on this link, in the form of `Addresses`. One that pairs has to give it. */
  readonly address?: Uint8Array;
  /** The module's address as the central saw it, if that is not the advertised one, as behind a real controller. */
  readonly moduleAddress?: Uint8Array;
}

/** Each has 7 bytes: 0 for public or 1 for random, then the address, least significant byte first. */
export interface Addresses {
  readonly phone: Uint8Array;
  readonly module: Uint8Array;
}

/** Whatever plays the phone: the simulator's own, or an outside host stack. */
export interface Central {
  /** False while it takes no more frames, which then wait in the module. */
  readonly accepting?: boolean;
  connected(link: Link): void;
  /** The payload of one L2CAP frame. */
  received(channel: number, pdu: Uint8Array): void;
  /** The timing, data length, PHY or the module's power has changed. */
  changed(): void;
  disconnected(by: EndedBy): void;
}

/** The module's end. */
export interface Peripheral {
  readonly table: AttributeTable;
  readonly limits: LinkLimits;
  readonly txPower: number;
  /** Whether it takes another frame. */
  readonly accepting: boolean;
  /** Whether its radio skips connection events, during a flash erase. */
  readonly paused: boolean;
  /** Whether its services refuse the phone, because the link is not secured yet. */
  readonly locked: boolean;
  received(channel: number, pdu: Uint8Array): void;
  timingChanged(timing: LinkTiming): void;
  /** The phone is starting encryption. `found` is called later, with the module's key if it has one. */
  findKey(found: (key: Uint8Array | undefined) => void): void;
  encrypted(): void;
  eventEnded(): void;
  disconnected(): void;
}

export interface Sending {
  /** Not in the connection event under way. */
  readonly later?: boolean;
  readonly delivered?: () => void;
  /** For a frame to the phone: the module has learnt that it was delivered. */
  readonly acknowledged?: () => void;
}

/** One connection. It carries L2CAP frames and the link layer's procedures between its two ends. */
export class Link {
  readonly events: ConnectionEvents;
  readonly encryption: Encryption;
  /** Whether that end has said goodbye. */
  readonly leaving = { phone: false, module: false };
  #moduleAlive = true;
  #ended = false;

  constructor(
    private readonly air: Medium,
    private readonly central: Central,
    readonly peripheral: Peripheral,
    offer: LinkOffer,
    readonly addresses: Addresses,
  ) {
    const conditions = {
      stalled: () => !this.#moduleAlive || air.stalled,
      paused: () => peripheral.paused,
      accepting: () => peripheral.accepting && !this.encryption.paused,
      phoneAccepting: () => (central.accepting ?? true) && !this.encryption.paused,
      notificationsPerEvent: () => peripheral.limits.notificationsPerEvent,
      eventEnded: () => peripheral.eventEnded(),
      timedOut: () => this.#end("timeout"),
    };
    this.events = new ConnectionEvents(air.clock, conditions, offer.intervalUs, offer.timeoutUs, offer.packetsPerEvent);
    this.events.latency = offer.latency;
    this.encryption = this.#createEncryption();
  }

  /** The number of the connection event under way, or of the last. */
  get event(): number {
    return this.events.wake();
  }

  /** Whether an end has left or the module has reset, so that the link ends once time passes. */
  get ending(): boolean {
    return this.leaving.phone || this.leaving.module || !this.#moduleAlive;
  }

  // What the central does.

  sendToModule(channel: number, pdu: Uint8Array, sending: Sending = {}): void {
    if (this.#ended || this.leaving.phone) return;
    const { data, urgent } = this.events.toModule;
    (channel === Channel.att || channel === Channel.security ? data : urgent).push(
      this.#frame("phone", channel, pdu, sending),
    );
  }

  updateTiming(timing: LinkTiming, done?: () => void): void {
    this.events.after(INSTANT, () => {
      if (!this.#moduleAlive) return;
      this.events.intervalUs = timing.intervalUs;
      this.events.latency = timing.latency;
      this.events.timeoutUs = timing.timeoutUs;
      this.air.observers.emit({ t: this.air.clock.now, e: "timing", ...timing });
      this.peripheral.timingChanged(timing);
      this.#changed(done);
    });
  }

  updateDataLength(offered: number, done?: () => void): void {
    this.#ask(ControlBytes.length, () => {
      this.events.dataLength = Math.min(offered, this.peripheral.limits.dataLength);
      this.#changed(done);
    });
  }

  updatePhy(offered: 1 | 2, done?: () => void): void {
    const agree = (): void => {
      const phy = offered === 2 ? this.peripheral.limits.phy : 1;
      this.events.after(phy === this.events.phy ? 0 : INSTANT, () => {
        this.events.phy = phy;
        this.#changed(done);
      });
    };
    this.#ask(ControlBytes.phy, () => this.#control(this.events.toModule, ControlBytes.phyUpdate, 1, agree));
  }

  /** Ends the link at the next event, and drops what the phone has queued. */
  hangUp(): void {
    if (this.leaving.phone) return;
    this.leaving.phone = true;
    this.events.toModule.clear();
    this.#control(this.events.toModule, ControlBytes.terminate, 1, () => this.#end("phone"));
    this.#hangUpIfAlone();
  }

  // What the module does.

  sendToPhone(channel: number, pdu: Uint8Array, sending: Sending = {}): void {
    if (this.#ended || this.leaving.module) return;
    this.events.toPhone.data.push(this.#frame("module", channel, pdu, sending));
  }

  powerChanged(): void {
    if (!this.#ended) this.#changed();
  }

  /** Tells the phone, and drops what the module has queued. */
  disconnect(): void {
    if (this.leaving.module) return;
    this.leaving.module = true;
    this.events.toPhone.clear();
    this.#control(this.events.toPhone, ControlBytes.terminate, 0, () => this.#end("module"));
  }

  /** The module falls silent without a goodbye. */
  loseModule(): void {
    this.events.wake();
    this.#moduleAlive = false;
    this.events.toPhone.clear();
    this.#hangUpIfAlone();
  }

  #createEncryption(): Encryption {
    const { air, events, peripheral } = this;
    return new Encryption({
      toModuleInOrder: (size, arrive) => {
        if (!this.#ended && !this.leaving.phone) events.toModule.data.push({ size, earliest: this.event + 1, arrive });
      },
      toModule: (size, arrive) => this.#control(events.toModule, size, 1, arrive),
      toPhone: (size, arrive) => this.#control(events.toPhone, size, 1, arrive),
      findKey: (found) => peripheral.findKey(found),
      started: () => {
        events.encrypted = true;
        air.observers.emit({ t: air.clock.now, e: "encryption" });
        peripheral.encrypted();
      },
      leave: (politely) => {
        if (politely) return this.disconnect();
        this.loseModule();
        peripheral.disconnected();
      },
    });
  }

  #hangUpIfAlone(): void {
    if (this.leaving.phone && !this.#moduleAlive) this.events.after(1, () => this.#end("phone"));
  }

  #frame(
    from: "phone" | "module",
    channel: number,
    pdu: Uint8Array,
    { later, delivered, acknowledged }: Sending,
  ): Parcel {
    return {
      size: L2CAP_HEADER_BYTES + pdu.length,
      earliest: this.event + (later ? 1 : 0),
      notification: channel === Channel.att && pdu[0] === Att.notification,
      acknowledged,
      arrive: () => {
        this.air.observers.emit({ t: this.air.clock.now, e: "pdu", from, channel, bytes: pdu, event: this.event });
        delivered?.();
        (from === "phone" ? this.peripheral : this.central).received(channel, pdu);
      },
    };
  }

  #control(lane: Lane, size: number, eventsLater: number, arrive: () => void): void {
    if (!this.#ended) lane.urgent.push({ size, earliest: this.event + eventsLater, arrive });
  }

  /** A control packet to the module, and its answer. */
  #ask(size: number, answered: () => void): void {
    this.#control(this.events.toModule, size, 1, () => this.#control(this.events.toPhone, size, 1, answered));
  }

  #changed(done?: () => void): void {
    if (this.#ended) return;
    this.central.changed();
    done?.();
  }

  #end(by: EndedBy): void {
    if (this.#ended) return;
    this.#ended = true;
    this.events.stop();
    this.air.link = undefined;
    this.air.observers.emit({ t: this.air.clock.now, e: "disconnected", by });
    if (this.#moduleAlive) this.peripheral.disconnected();
    this.central.disconnected(by);
  }
}
