import { ATT_HEADER_BYTES } from "../../../hosts/desktop/radio/pdu.js";
import { DEFAULT_OFFER, type Offer } from "../../../hosts/desktop/phone/phone.js";
import { DATA_SERVICES, ORIGINAL_SERVICE, type DataService } from "../../../hosts/desktop/phone/data-services.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { World } from "../../../hosts/desktop/world.js";
import type { Observation } from "../../../hosts/desktop/base/events.js";
import { FrameType } from "../../bluetooth/app-frames.js";
import { Uuid } from "../../bluetooth/uuids.js";
import { AppSecurity } from "./app-security.js";

/** A recent phone. The module takes the larger packets only with AT:FAST-1. */
const OFFER: Offer = { ...DEFAULT_OFFER, mtu: 247, dataLength: 251, phy: 2, packetsPerEvent: 14 };
const RECONNECT_US = 500_000;
/** What every module buffers for its host. */
const WINDOW_BYTES = 4096;
const MAX_QUEUED_PACKETS = 4096;
/** ATT's "insufficient authentication" and "insufficient encryption". */
const WANTS_SECURITY = [0x05, 0x0f];

/** `second` is the one that `AT:PROF` adds. On a module without it, both mean the original's. */
export const SERVICE_CHOICES = ["second", "original"] as const;
export type ServiceChoice = (typeof SERVICE_CHOICES)[number];

/** Whether a characteristic carries data that way, in any of the services. */
export function carriesData(uuid: string, direction: keyof DataService): boolean {
  return DATA_SERVICES.some((service) => service[direction] === uuid);
}

/** A well-behaved app on the virtual phone: it connects, secures the link, verifies, subscribes, and comes back after a lost link. */
export class App {
  /** Whether it keeps a link. */
  wanted = false;
  /** Whether a port takes the data that it receives. */
  piped = false;
  readonly security: AppSecurity;
  #choice: ServiceChoice = "second";
  #service = ORIGINAL_SERVICE;
  #code: string | undefined;
  /** `locked` means that the module has refused the subscription for want of security. */
  #stage: "apart" | "joined" | "subscribing" | "locked" | "ready" = "apart";
  #notBefore = 0;

  constructor(private readonly world: World) {
    this.security = new AppSecurity(world.phone);
    world.observers.add((event) => this.#observe(event));
  }

  /** Whether it has subscribed on this link. */
  get ready(): boolean {
    return this.#stage === "ready" && this.world.phone.state === "connected";
  }

  /** Whether the module demands more security than the link has. */
  get locked(): boolean {
    return this.#stage === "locked" && this.world.phone.state === "connected";
  }

  get choice(): ServiceChoice {
    return this.#choice;
  }

  /** The one that it uses on this link. */
  get service(): DataService {
    return this.#service;
  }

  /** How many bytes it may send now without outrunning the module's UART. */
  get room(): number {
    const { phone, module } = this.world;
    if (!this.ready) return 0;
    const room = WINDOW_BYTES - module.unsent - phone.queued * this.#packetBytes;
    return Math.max(0, room - (room % this.#packetBytes));
  }

  /** For whatever a user can ask for without end. It leaves room in the phone's queue for the app's own needs. */
  demandRoom(): void {
    if (this.world.phone.queued > MAX_QUEUED_PACKETS) throw new UserError("earlier writes still wait for the link");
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

  /** Uses that service now if there is a link, and on each later one. */
  choose(choice: ServiceChoice): void {
    this.#choice = choice;
    if (this.world.phone.state === "connected") this.subscribe(true);
  }

  /** Leaves the other service too: a bond may have brought its subscription back, and the second would get the data. */
  subscribe(on: boolean): void {
    const { phone } = this.world;
    const offered = phone.dataService();
    this.#service = this.#choice === "second" ? offered : ORIGINAL_SERVICE;
    phone.subscribe(this.#service.toPhone, on);
    if (offered === ORIGINAL_SERVICE) return;
    phone.subscribe((this.#service === offered ? ORIGINAL_SERVICE : offered).toPhone, false);
  }

  send(bytes: Uint8Array): void {
    this.world.phone.stream(this.#service.toHost, bytes);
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
      this.subscribe(true);
    }
    if (phone.state === "connected") this.security.step(this.locked);
    if (!this.wanted || air.link || air.connecting || !air.scan()) return undefined;
    if (clock.now < this.#notBefore) return (this.#notBefore - clock.now) / 1000;
    phone.connect(OFFER);
    return undefined;
  }

  get #packetBytes(): number {
    return this.world.phone.mtu - ATT_HEADER_BYTES;
  }

  #observe(event: Observation): void {
    this.security.observe(event);
    if (event.e === "connected" && this.wanted) this.#stage = "joined";
    if (event.e === "written" && event.uuid === this.#service.toPhone && this.#stage === "subscribing") {
      this.#stage = WANTS_SECURITY.includes(event.status) ? "locked" : "ready";
    }
    if ((event.e === "paired" || event.e === "encrypted") && !event.status && this.#stage === "locked") {
      this.#stage = "joined";
    }
    if (event.e === "disconnected") {
      this.#service = ORIGINAL_SERVICE;
      this.#stage = "apart";
      this.#notBefore = event.t + RECONNECT_US;
    }
  }
}
