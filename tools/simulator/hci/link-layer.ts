import type { Air } from "../../../hosts/desktop/radio/air.js";
import { DEFAULT_DATA_LENGTH } from "../../../hosts/desktop/radio/lane.js";
import type { Central, Link, LinkTiming } from "../../../hosts/desktop/radio/air-link.js";
import type { EndedBy } from "../../../hosts/desktop/base/events.js";
import { Connection, MAX_DATA_LENGTH } from "./connection.js";
import {
  aclPacket,
  Boundary,
  connectionComplete,
  demand,
  disconnectionComplete,
  Status,
} from "../../bluetooth/hci-packets.js";
import { Event, PacketType, peerBytes, type Peer } from "../../bluetooth/hci-packets.js";
import { PUBLIC_ADDRESS } from "./identity.js";
import { Scanner } from "./scanner.js";

/** As many as a recent phone exchanges. */
const PACKETS_PER_EVENT = 14;
export const LAST_HANDLE = 0x0eff;
const NOBODY: Peer = { address: "000000000000", addressType: "public" };
const NO_TIMING: LinkTiming = { intervalUs: 0, latency: 0, timeoutUs: 0 };

/** The controller's state from one reset to the next, and its part as the central of the simulator's link. */
export class LinkLayer implements Central {
  readonly scanner: Scanner;
  connection: Connection | undefined;
  /** Bit N stands for the event with code N + 1. */
  readonly masks = { events: 0x1fff_ffff_ffffn, leEvents: 0x1fn };
  /** What it offers on each new link, unasked. */
  defaultDataLength = MAX_DATA_LENGTH;
  randomAddress: Uint8Array | undefined;
  /** One bit for each data channel that links use. Virtual air is equally good on all. */
  channelMap = 2 ** 37 - 1;
  /** Whether it is in direct test mode. */
  testing = false;
  #connectedTo = "";
  #lastHandle = 0;
  #closed = false;

  constructor(
    air: Air,
    private readonly send: (packet: Uint8Array) => void,
  ) {
    this.scanner = new Scanner(air, this.emit);
  }

  /** Sends a packet to the host, unless it is an event that the host has masked. */
  readonly emit = (packet: Uint8Array): void => {
    const [type, code, , leCode] = packet;
    const inMask = (mask: bigint, code: number): boolean => ((mask >> BigInt(code - 1)) & 1n) === 1n;
    const wanted =
      type === PacketType.acl ||
      code === Event.completedPackets ||
      (inMask(this.masks.events, code) && (code !== Event.le || inMask(this.masks.leEvents, leCode)));
    if (wanted && !this.#closed) this.send(packet);
  };

  /** Its address of this type, with the type in front. Undefined for a random one that the host has not set. */
  ownAddress(type: number): Uint8Array | undefined {
    if (type & 1) return this.randomAddress && Uint8Array.of(1, ...this.randomAddress);
    return Uint8Array.of(0, ...PUBLIC_ADDRESS);
  }

  connect(target: string | undefined, timing: LinkTiming, address: Uint8Array): void {
    demand(!this.scanner.initiating && !this.testing, Status.disallowed);
    demand(!this.connection, target === this.#connectedTo ? Status.connectionExists : Status.connectionLimit);
    this.scanner.initiate({ target, offer: { ...timing, address, packetsPerEvent: PACKETS_PER_EVENT }, central: this });
  }

  cancelConnect(): void {
    demand(this.scanner.initiating, Status.disallowed);
    this.scanner.initiate(undefined);
    this.emit(connectionComplete(0, NOBODY, NO_TIMING, Status.unknownConnection));
  }

  /** Says goodbye to the module, which is then free at once for the next host. */
  close(): void {
    this.#closed = true;
    this.scanner.close();
    this.connection?.link.hangUp();
  }

  // Handles the events of the simulator's link.

  connected(link: Link): void {
    // A new handle each time, so that the host's late packets for the last link do not enter this one.
    const handle = (this.#lastHandle = (this.#lastHandle % LAST_HANDLE) + 1);
    this.connection = new Connection(handle, link, this.emit);
    const peer = this.scanner.found ?? NOBODY;
    this.#connectedTo = peerBytes(peer).toString("hex");
    this.emit(connectionComplete(handle, peer, link.events));
    this.scanner.initiate(undefined);
    if (this.defaultDataLength > DEFAULT_DATA_LENGTH) this.connection.offerDataLength(this.defaultDataLength);
  }

  received(channel: number, pdu: Uint8Array): void {
    if (this.connection) this.emit(aclPacket(this.connection.handle, Boundary.startFromController, channel, pdu));
  }

  changed(): void {
    // Each procedure reports its own end.
  }

  disconnected(by: EndedBy): void {
    if (this.connection) this.emit(disconnectionComplete(this.connection.handle, by));
    this.connection = undefined;
  }
}
