import type {
  Advertising,
  ConnectionParameters,
  Radio,
  RadioListener,
  SecurityLevel,
  Service,
} from "../../../modules/board.js";
import type { Cpu } from "../engines/cpu.js";
import { inRange } from "../base/ring.js";
import type { SeededRandom } from "../security/random.js";
import type { Air } from "./air.js";
import { AttributeTable } from "./attributes.js";
import { Connection, type ConnectionHost } from "./connection.js";
import { EventQueue } from "./event-queue.js";

/** Those of the nRF52840, in dBm. */
const POWER_LEVELS = [-40, -20, -16, -12, -8, -4, 0, 2, 3, 4, 5, 6, 7, 8];
const MAX_ADVERTISING_BYTES = 31;
const MAX_CHARACTERISTICS = 8;

/** The radio as the firmware sees it, from one reset to the next. */
export class VirtualRadio implements Radio {
  /** Locally administered, so that no real device has it. */
  readonly address = "02B1100C0001";
  #host: ConnectionHost | undefined;
  #power = { advertising: 0, connection: 0 };
  /** The newest link, and the one that the firmware knows of. They differ until it is told of a change. */
  #newest: Connection | undefined;
  #known: Connection | undefined;

  constructor(
    private readonly cpu: Cpu,
    private readonly air: Air,
    private readonly random: SeededRandom,
    private readonly paused: () => boolean,
  ) {}

  get table(): AttributeTable | undefined {
    return this.#host?.table;
  }

  start(services: readonly Service[], listener: RadioListener, level: SecurityLevel): void {
    if (this.#host) return this.cpu.breach("the radio was started twice");
    if (services.flatMap((service) => service.characteristics).length > MAX_CHARACTERISTICS) {
      this.cpu.breach(`the table has more than ${MAX_CHARACTERISTICS} characteristics`);
    }
    const { cpu, random, paused } = this;
    const events = new EventQueue(cpu);
    const table = new AttributeTable(services);
    this.#host = {
      cpu,
      events,
      random,
      table,
      listener,
      level,
      paused,
      present: (connection) => (this.#known = connection),
    };
  }

  halt(): void {
    this.air.advertise(undefined);
    this.#known?.halt();
    if (this.#newest !== this.#known) this.#newest?.halt();
  }

  setName(name: string): void {
    this.#started()?.table.setName(name);
  }

  setPower(advertising: number, connection: number): void {
    this.#power = { advertising: nearestLevel(advertising), connection: nearestLevel(connection) };
    const live = this.#live;
    if (!live) return;
    live.txPower = this.#power.connection;
    live.link.powerChanged();
  }

  advertise({ address, randomAddress, data, scanResponse, interval, channels }: Advertising): void {
    const host = this.#started();
    if (!host || this.#live) return;
    const longest = Math.max(data.length, scanResponse.length);
    if (longest > MAX_ADVERTISING_BYTES || !inRange(interval, 0x20, 0x4000) || !inRange(channels, 1, 7)) {
      return this.cpu.breach("the advertising data, interval or channels are out of range");
    }
    const advertisement = {
      address: address.toLowerCase(),
      addressType: randomAddress ? ("random" as const) : ("public" as const),
      data: data.slice(),
      scanResponse: scanResponse.slice(),
      intervalUs: interval * 625,
      channels: [37, 38, 39].filter((_, bit) => channels & (1 << bit)),
      connectable: true,
    };
    this.air.advertise({
      describe: () => ({ ...advertisement, txPower: this.#power.advertising }),
      accept: (join) => (this.#newest = new Connection(host, this.#power.connection, join)),
    });
  }

  stopAdvertising(): void {
    this.air.advertise(undefined);
  }

  requestParameters(parameters: ConnectionParameters): void {
    const { minInterval, maxInterval, latency, timeout } = parameters;
    const intervalsFit = inRange(minInterval, 6, maxInterval) && inRange(maxInterval, 6, 3200);
    if (!intervalsFit || !inRange(timeout, 10, 3200) || timeout * 4 <= (1 + latency) * maxInterval) {
      return this.cpu.breach("the connection parameters are out of range");
    }
    this.#known?.requestParameters(parameters);
  }

  disconnect(): void {
    this.#known?.link.disconnect();
  }

  notify(id: number, ring: Uint8Array, start: number, length: number): boolean {
    return this.#known?.notify(id, ring, start, length) ?? false;
  }

  drained(): boolean {
    return this.#known?.drained() ?? true;
  }

  unsent(id: number): number {
    return this.#known?.unsent(id) ?? 0;
  }

  resumeWrites(): void {
    this.#host?.events.resume();
  }

  restoreSubscriptions(ids: number): void {
    this.#known?.restoreSubscriptions(ids);
  }

  rssi(): number | undefined {
    return this.#known && !this.#known.ended && this.#known.link.event >= 0 ? this.air.rssi : undefined;
  }

  get #live(): Connection | undefined {
    return this.#newest?.ended ? undefined : this.#newest;
  }

  #started(): ConnectionHost | undefined {
    if (!this.#host) this.cpu.breach("the radio was used before radio.start");
    return this.#host;
  }
}

/** Of two that are equally near, the lower. */
function nearestLevel(dbm: number): number {
  return POWER_LEVELS.reduce((best, level) => (Math.abs(level - dbm) < Math.abs(best - dbm) ? level : best));
}
