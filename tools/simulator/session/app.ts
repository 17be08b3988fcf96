import { ATT_HEADER_BYTES } from "../../../hosts/desktop/radio/pdu.js";
import { DEFAULT_OFFER, type Offer } from "../../../hosts/desktop/phone/phone.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { World } from "../../../hosts/desktop/world.js";
import type { Observation } from "../../../hosts/desktop/base/events.js";
import { FrameType } from "../../bluetooth/app-frames.js";
import { Uuid } from "../../bluetooth/uuids.js";

/** A recent phone. The module takes the larger packets only with AT:FAST-1. */
const OFFER: Offer = { ...DEFAULT_OFFER, mtu: 247, dataLength: 251, phy: 2, packetsPerEvent: 14 };
const RECONNECT_US = 500_000;
/** What every module buffers for its host. */
const WINDOW_BYTES = 4096;

/** A well-behaved app on the virtual phone: it connects, verifies, subscribes, and comes back after a lost link. */
export class App {
  /** Whether it keeps a link. */
  wanted = false;
  /** Whether a port takes the data that it receives. */
  piped = false;
  #code: string | undefined;
  #stage: "apart" | "joined" | "subscribing" | "ready" = "apart";
  #notBefore = 0;

  constructor(private readonly world: World) {
    world.observers.add((event) => this.#observe(event));
  }

  /** How many bytes it may send now without outrunning the module's UART. */
  get room(): number {
    const { phone, module } = this.world;
    if (this.#stage !== "ready" || phone.state !== "connected") return 0;
    const room = WINDOW_BYTES - module.unsent - phone.queued * this.#packetBytes;
    return Math.max(0, room - (room % this.#packetBytes));
  }

  connect(): void {
    this.wanted = true;
    this.#notBefore = 0;
  }

  disconnect(): void {
    this.wanted = false;
    const { phone } = this.world;
    if (phone.state === "connecting" || phone.state === "connected") phone.disconnect();
  }

  /** Gives the code now if there is a link, and on each later one. */
  verify(code: string): void {
    if (!/^[0-9a-f]{4}$/i.test(code)) throw new UserError("a verify code is 4 hex digits");
    this.#code = code;
    if (this.world.phone.state === "connected") this.sendFrame(FrameType.verify, code);
  }

  send(bytes: Uint8Array): void {
    this.world.phone.stream(Uuid.toHost, bytes);
  }

  sendFrame(type: number, content: string): void {
    const bytes = Buffer.from(content);
    if (bytes.length > 18) throw new UserError("an app command has at most 18 bytes");
    this.world.phone.write(Uuid.app, Uint8Array.of(bytes.length + 1, type, ...bytes), true);
  }

  /** A task for the pacer. */
  step(): number | undefined {
    const { air, phone, clock } = this.world;
    if (this.#stage === "joined" && phone.state === "connected") {
      this.#stage = "subscribing";
      phone.subscribe(Uuid.app, true);
      if (this.#code) this.sendFrame(FrameType.verify, this.#code);
      phone.subscribe(Uuid.toPhone, true);
    }
    if (!this.wanted || air.link || air.connecting || !air.scan()) return undefined;
    if (clock.now < this.#notBefore) return (this.#notBefore - clock.now) / 1000;
    phone.connect(OFFER);
    return undefined;
  }

  get #packetBytes(): number {
    return this.world.phone.mtu - ATT_HEADER_BYTES;
  }

  #observe(event: Observation): void {
    if (event.e === "connected" && this.wanted) this.#stage = "joined";
    if (event.e === "written" && event.uuid === Uuid.toPhone && this.#stage === "subscribing") this.#stage = "ready";
    if (event.e === "disconnected") {
      this.#stage = "apart";
      this.#notBefore = event.t + RECONNECT_US;
    }
  }
}
