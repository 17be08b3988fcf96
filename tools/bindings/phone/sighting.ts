import type { Advertisement } from "../../../hosts/desktop/index.js";
import { uuidText } from "../../../hosts/desktop/radio/pdu.js";
import { fullUuid } from "../../bluetooth/uuids.js";

const SHORT_NAME = 0x08;
const COMPLETE_NAME = 0x09;
const TX_POWER = 0x0a;
const MANUFACTURER_DATA = 0xff;
/** The size of a UUID, by the type of field. */
const SERVICE_LISTS: Record<number, number> = { 0x02: 2, 0x03: 2, 0x04: 4, 0x05: 4, 0x06: 16, 0x07: 16 };
const SERVICE_DATA: Record<number, number> = { 0x16: 2, 0x20: 4, 0x21: 16 };

/** An advertisement with its scan response, as a phone's system reads them. UUIDs are in the 128-bit form. */
export interface Sighting {
  readonly address: string;
  readonly connectable: boolean;
  readonly rssi: number;
  readonly raw: Uint8Array;
  readonly services: string[];
  readonly serviceData: Map<string, Uint8Array>;
  /** Each begins with the company's 2 bytes. */
  readonly manufacturerData: Uint8Array[];
  name?: string;
  txPower?: number;
}

export function readAdvertisement({ address, connectable, data, scanResponse }: Advertisement, rssi: number): Sighting {
  const raw = Buffer.concat([data, scanResponse]);
  const seen: Sighting = {
    address,
    connectable,
    rssi,
    raw,
    services: [],
    serviceData: new Map(),
    manufacturerData: [],
  };
  for (const [type, value] of [...fields(data), ...fields(scanResponse)]) {
    if (type === COMPLETE_NAME || (type === SHORT_NAME && !seen.name)) seen.name = value.toString();
    else if (type === TX_POWER && value.length) seen.txPower = value.readInt8();
    else if (type === MANUFACTURER_DATA && value.length >= 2) seen.manufacturerData.push(value);
    else if (type in SERVICE_LISTS) {
      const size = SERVICE_LISTS[type];
      for (let at = 0; at + size <= value.length; at += size) seen.services.push(uuidOf(value.subarray(at, at + size)));
    } else if (value.length >= SERVICE_DATA[type]) {
      seen.serviceData.set(uuidOf(value.subarray(0, SERVICE_DATA[type])), value.subarray(SERVICE_DATA[type]));
    }
  }
  return seen;
}

/** Stops at a field that does not fit, since the host may advertise any bytes. */
function* fields(bytes: Uint8Array): Generator<[type: number, value: Buffer]> {
  for (let at = 0; bytes[at] > 0 && at + bytes[at] < bytes.length; at += 1 + bytes[at]) {
    yield [bytes[at + 1], Buffer.from(bytes.subarray(at + 2, at + 1 + bytes[at]))];
  }
}

function uuidOf(bytes: Buffer): string {
  return fullUuid(bytes.length === 4 ? bytes.readUInt32LE().toString(16) : uuidText(bytes));
}
