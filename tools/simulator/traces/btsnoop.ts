// The link as btsnoop: the HCI log that the phone would have kept, whichever phone that is. Big-endian.
import type { Advertisement } from "../../../hosts/desktop/base/advertisement.js";
import type { Air } from "../../../hosts/desktop/radio/air.js";
import type { Observation } from "../../../hosts/desktop/base/events.js";
import { aclPacket, advertisingReport, Boundary, connectionComplete, PacketType } from "../../bluetooth/hci-packets.js";
import {
  connectionUpdateComplete,
  disconnectionComplete,
  encryptionResult,
  Status,
} from "../../bluetooth/hci-packets.js";
import type { Trace } from "./record.js";

const VERSION = 1;
const H4_DATALINK = 1002;
const Flag = { received: 1, event: 2 } as const;
/** The format counts microseconds from the year 0. */
const UNIX_EPOCH_US = 0x00dcddb30f2f8000n;
const HANDLE = 1;

export class Capture implements Trace {
  #parts: Uint8Array[] = [Buffer.from("btsnoop\0"), words(VERSION, H4_DATALINK)];
  #advertiser: Advertisement | undefined;
  #encrypted = false;
  readonly #origin: bigint;

  /** `startMs` is the date that virtual time 0 stands for. */
  constructor(
    private readonly air: Air,
    startMs: number,
  ) {
    this.#origin = UNIX_EPOCH_US + BigInt(startMs) * 1000n;
  }

  observe(event: Observation): void {
    const packet = this.#packetFor(event);
    if (!packet) return;
    const sent = event.e === "pdu" && event.from === "phone";
    const flags = (sent ? 0 : Flag.received) | (packet[0] === PacketType.event ? Flag.event : 0);
    const time = Buffer.alloc(8);
    time.writeBigUInt64BE(this.#origin + BigInt(Math.round(event.t)));
    this.#parts.push(words(packet.length, packet.length, flags, 0), time, packet);
  }

  take(): Uint8Array {
    return Buffer.concat(this.#parts.splice(0));
  }

  #packetFor(event: Observation): Uint8Array | undefined {
    switch (event.e) {
      case "advertising":
        this.#advertiser = event.advertisement ?? undefined;
        return this.#advertiser && advertisingReport(this.#advertiser);
      case "connected":
        this.#encrypted = false;
        return this.#advertiser && this.air.link && connectionComplete(HANDLE, this.#advertiser, this.air.link.events);
      case "timing":
        return connectionUpdateComplete(HANDLE, event);
      case "encryption": {
        const refreshes = this.#encrypted;
        this.#encrypted = true;
        return encryptionResult(HANDLE, Status.success, refreshes);
      }
      case "pdu": {
        const boundary = event.from === "phone" ? Boundary.startFromHost : Boundary.startFromController;
        return aclPacket(HANDLE, boundary, event.channel, event.bytes);
      }
      case "disconnected":
        return disconnectionComplete(HANDLE, event.by);
      default:
        return undefined;
    }
  }
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes.writeUInt32BE(value, 4 * index));
  return bytes;
}
