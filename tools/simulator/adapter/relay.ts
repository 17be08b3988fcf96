import type { Central, Link, LinkOffer, LinkTiming } from "../../../hosts/desktop/radio/air-link.js";
import { Att, ATT_HEADER_BYTES, Channel } from "../../../hosts/desktop/radio/pdu.js";
import type { Timer } from "../../../hosts/desktop/base/clock.js";
import { Status } from "../../bluetooth/hci-packets.js";
import type { Session } from "../session/session.js";
import type { AclConnection, Hci } from "../../bluetooth/library.js";

/** With this many frames not yet acknowledged by the phone, the module's own wait. */
const FRAMES_TO_PHONE = 16;
/** A phone's writes without response cannot be held back, so past this they are discarded. */
const FRAMES_TO_MODULE = 1024;
/** After one link has ended, the other has this long to deliver what it holds. */
const DRAIN_US = 2_000_000;
const SHORTEST_INTERVAL = 6;

const TOO_FAST = {
  why: "it writes faster than the module's link carries",
  remedy: "Write with response, or pace the writes.",
};

/** A controller that reports an interval of 0 must not stop the clock. */
export function timingOf(interval: number, latency: number, timeout: number): LinkTiming {
  return { intervalUs: Math.max(interval, SHORTEST_INTERVAL) * 1250, latency, timeoutUs: timeout * 10_000 };
}

/**
 * Joins a real phone's link to a virtual one of the same timing, and passes L2CAP frames between them unchanged. So the
 * phone meets the simulator's own ATT server, Security Manager, parameter requests and pace.
 */
export class Relay implements Central {
  #link: Link | undefined;
  /** What the phone did before the virtual link was up. */
  readonly #early: ((link: Link) => void)[] = [];
  readonly #waiting = { forPhone: 0, forModule: 0 };
  readonly #gone = { phone: false, module: false };
  #hungUp = false;
  readonly #deadline: Timer;

  constructor(
    private readonly session: Session,
    private readonly hci: Hci,
    private readonly phone: AclConnection,
    offer: LinkOffer,
    /** Called once both links have ended. */
    private readonly ended: () => void,
  ) {
    const { pacer, world } = session;
    const { air, clock } = world;
    this.#deadline = clock.timer(() => this.#hangUp());
    phone.on("data", (channel: number, pdu: Buffer) => pacer.act(() => this.#fromPhone(channel, pdu)));
    phone.on("connectionUpdate", (interval: number, latency: number, timeout: number) => {
      pacer.act(() => this.#onLink((link) => link.updateTiming(timingOf(interval, latency, timeout))));
    });
    phone.on("ltkRequest", () => pacer.act(() => this.#onLink((link) => this.#encrypt(link))));
    phone.on("disconnect", () => {
      // At once: the library has forgotten the handle, and the pacer first catches up, which may bring frames.
      this.#gone.phone = true;
      pacer.act(() => this.#lose("phone"));
    });

    // The module may have stopped advertising while the phone's request was on its way.
    if (!air.scan() || air.link || air.connecting) this.#lose("module");
    else air.connectAtOnce(this, offer);
  }

  get accepting(): boolean {
    return this.#gone.phone || this.#waiting.forPhone < FRAMES_TO_PHONE;
  }

  connected(link: Link): void {
    this.#link = link;
    // The real link is the limit, so the virtual one is as quick as the module allows.
    link.updateDataLength(Infinity, () => link.updatePhy(2));
    for (const action of this.#early.splice(0)) action(link);
  }

  received(channel: number, pdu: Uint8Array): void {
    if (this.#gone.phone) return;
    this.#waiting.forPhone++;
    this.hci.sendData(this.phone.handle, channel, pdu, undefined, () => {
      this.session.pacer.act(() => this.#delivered("forPhone"));
    });
  }

  changed(): void {
    // The real link's parameters lead, and the virtual one follows.
  }

  disconnected(): void {
    this.#lose("module");
  }

  #fromPhone(channel: number, pdu: Uint8Array): void {
    if (this.#gone.module) return;
    const isWrite = channel === Channel.att && pdu[0] === Att.writeCommand && pdu.length >= ATT_HEADER_BYTES;
    if (this.#waiting.forModule >= FRAMES_TO_MODULE * (isWrite ? 1 : 2)) {
      const count = pdu.length - (isWrite ? ATT_HEADER_BYTES : 0);
      return this.session.log.discard(count, "from the phone", TOO_FAST);
    }
    this.#waiting.forModule++;
    this.#onLink((link) => link.sendToModule(channel, pdu, { delivered: () => this.#delivered("forModule") }));
  }

  #onLink(action: (link: Link) => void): void {
    if (this.#link) action(this.#link);
    else this.#early.push(action);
  }

  /** The controller encrypts, with the module's key. The virtual link counts as encrypted only once the real one is. */
  #encrypt({ encryption }: Link): void {
    const { hci, phone, session } = this;
    encryption.askForKey((key) => {
      if (this.#gone.phone) return;
      if (!key) return hci.leLongTermKeyNequestNegativeReply(phone.handle, () => undefined);
      hci.leLongTermKeyRequestReply(phone.handle, Buffer.from(key), (status) => {
        session.pacer.act(() => encryption.finish(status === Status.success));
      });
    });
  }

  #delivered(direction: "forPhone" | "forModule"): void {
    this.#waiting[direction]--;
    this.#hangUpIfDrained();
  }

  #lose(side: "phone" | "module"): void {
    this.#gone[side] = true;
    if (this.#gone.phone && this.#gone.module) {
      this.#deadline.cancel();
      return this.ended();
    }
    this.#deadline.after(DRAIN_US);
    this.#hangUpIfDrained();
  }

  #hangUpIfDrained(): void {
    const { phone, module } = this.#gone;
    // From a timer, as the last frame is counted just before it is handed over.
    if (phone !== module && !this.#waiting[phone ? "forModule" : "forPhone"]) this.#deadline.after(0);
  }

  #hangUp(): void {
    if (this.#hungUp) return;
    this.#hungUp = true;
    if (this.#gone.module) this.hci.disconnect(this.phone.handle, Status.endedByPeer);
    else if (this.#link) this.#link.hangUp();
    else {
      this.session.world.air.cancelConnect();
      this.#lose("module");
    }
  }
}
