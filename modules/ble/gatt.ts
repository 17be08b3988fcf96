// The GATT table. It is the same in OTA mode, so that no phone's cache of handles goes stale.
import type { Service } from "../board.js";
import { frozen } from "../frozen.js";

export const TO_PHONE = 0;
export const TO_HOST = 1;
export const OTA_SWITCH = 2;
export const APP_COMMANDS = 3;
export const BATTERY = 4;
export const BOOTLOADER = 5;

export const UART_SERVICE = "2b00";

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

export const ATT_SUCCESS = 0;
export const ATT_INSUFFICIENT_AUTHORIZATION = 0x08;
export const ATT_INSUFFICIENT_RESOURCES = 0x11;

export const DEFAULT_MTU = 23;
export const NOTIFICATION_HEADER_BYTES = 3;
