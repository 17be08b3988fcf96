import { Queue } from "../base/queue.js";

export const DEFAULT_DATA_LENGTH = 27;

/** An L2CAP frame or a control packet on its way. */
export interface Parcel {
  /** The bytes that have yet to cross. */
  size: number;
  /** The first connection event that it may go in. */
  readonly earliest: number;
  /** Whether it counts towards the module's limit of notifications in one event. */
  readonly notification?: boolean;
  readonly arrive: () => void;
  /** The sender has learnt that it arrived, from the other end's next packet. */
  readonly acknowledged?: () => void;
}

/** One direction of a link. Urgent parcels, which are all short, are sent before the others. */
export class Lane {
  readonly urgent = new Queue<Parcel>();
  readonly data = new Queue<Parcel>();
  /** Of the parcel that arrived last. */
  #unacknowledged: (() => void) | undefined;

  get empty(): boolean {
    return !this.urgent.length && !this.data.length && !this.#unacknowledged;
  }

  next(event: number, mayGo: (data: Parcel) => boolean): Parcel | undefined {
    const urgent = this.urgent.first;
    if (urgent && urgent.earliest <= event) return urgent;
    const data = this.data.first;
    return data && data.earliest <= event && mayGo(data) ? data : undefined;
  }

  /** Takes note that `bytes` of the parcel have crossed, unless it was dropped meanwhile. True if it has arrived. */
  advance(parcel: Parcel | undefined, bytes: number): boolean {
    const queue = this.urgent.first === parcel ? this.urgent : this.data;
    if (!parcel || queue.first !== parcel) return false;
    parcel.size -= bytes;
    if (parcel.size) return false;
    queue.shift();
    this.#unacknowledged = parcel.acknowledged;
    parcel.arrive();
    return true;
  }

  /** The other end's next packet has come. */
  acknowledge(): void {
    const acknowledged = this.#unacknowledged;
    this.#unacknowledged = undefined;
    acknowledged?.();
  }

  clear(): void {
    this.urgent.clear();
    this.data.clear();
  }
}
