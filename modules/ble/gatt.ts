// The GATT table. It is the same in OTA mode, so that no phone's cache of handles goes stale.
import type { Service } from "../board.js";
import { frozen } from "../frozen.js";

// Bonds store their subscriptions by these ids, so an id that can notify never gets another meaning.
export const TO_PHONE = 0;
export const TO_HOST = 1;
export const OTA_SWITCH = 2;
export const APP_COMMANDS = 3;
export const BATTERY = 4;
export const BOOTLOADER = 5;
/** In either second service. The HM-10's also notifies. */
export const SECOND_TO_HOST = 6;
const NORDIC_TO_PHONE = 7;

export const UART_SERVICE = "2b00";

/** The table with the factory settings. */
export const SERVICES: readonly Service[] = frozen<Service[]>([
  {
    uuid: UART_SERVICE,
    characteristics: [
      { id: TO_PHONE, uuid: "2b10", properties: ["notify", "write"] },
      { id: TO_HOST, uuid: "2b11", properties: ["read", "writeWithoutResponse", "write"] },
      { id: OTA_SWITCH, uuid: "2b12", properties: ["writeWithoutResponse", "write"] },
      { id: APP_COMMANDS, uuid: "2b13", properties: ["notify", "write"] },
    ],
  },
  { uuid: "180f", characteristics: [{ id: BATTERY, uuid: "2a19", properties: ["read"] }] },
  {
    uuid: "00060000-f8ce-11e4-abf4-0002a5d5c51b",
    characteristics: [
      { id: BOOTLOADER, uuid: "00060001-f8ce-11e4-abf4-0002a5d5c51b", properties: ["notify", "write"] },
    ],
  },
]);

export interface Profile {
  readonly services: readonly Service[];
  /** The UUID of the second data service, and the id on which it notifies. */
  readonly second?: { readonly uuid: string; readonly toPhone: number };
}

const NORDIC_SERVICE: Service = frozen<Service>({
  uuid: "6e400001-b5a3-f393-e0a9-e50e24dcca9e",
  characteristics: [
    { id: SECOND_TO_HOST, uuid: "6e400002-b5a3-f393-e0a9-e50e24dcca9e", properties: ["writeWithoutResponse", "write"] },
    { id: NORDIC_TO_PHONE, uuid: "6e400003-b5a3-f393-e0a9-e50e24dcca9e", properties: ["notify"] },
  ],
});

const HM10_SERVICE: Service = frozen<Service>({
  uuid: "ffe0",
  characteristics: [
    { id: SECOND_TO_HOST, uuid: "ffe1", properties: ["read", "writeWithoutResponse", "write", "notify"] },
  ],
});

/** By the value of `PROF`. The second service comes last, so that no handle moves. */
export const PROFILES: readonly Profile[] = frozen<Profile[]>([
  { services: SERVICES },
  { services: [...SERVICES, NORDIC_SERVICE], second: { uuid: NORDIC_SERVICE.uuid, toPhone: NORDIC_TO_PHONE } },
  { services: [...SERVICES, HM10_SERVICE], second: { uuid: HM10_SERVICE.uuid, toPhone: SECOND_TO_HOST } },
]);

/** A bit for each characteristic that can notify. */
export function subscribableIn({ second }: Profile): number {
  return (1 << TO_PHONE) | (1 << APP_COMMANDS) | (1 << BOOTLOADER) | (second ? 1 << second.toPhone : 0);
}

export const ATT_SUCCESS = 0;
export const ATT_INSUFFICIENT_AUTHORIZATION = 0x08;
export const ATT_INSUFFICIENT_RESOURCES = 0x11;

export const DEFAULT_MTU = 23;
export const NOTIFICATION_HEADER_BYTES = 3;
