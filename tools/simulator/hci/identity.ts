// What the controller says of itself.
import { u16 } from "../../../hosts/desktop/radio/pdu.js";

/** Bluetooth 5.0, and the company number that is kept for tests. */
export const VERSION = { core: 0x09, company: u16(0xffff) };
/** Locally administered, least significant byte first. */
export const PUBLIC_ADDRESS = [0x02, 0x00, 0x0c, 0x10, 0xb1, 0x02];
/** LE, and no BR/EDR. */
export const FEATURES = [0, 0, 0, 0, 0x60, 0, 0, 0];
/** Encryption, data length extension and the 2M PHY. */
export const LE_FEATURES = [0x21, 0x01, 0, 0, 0, 0, 0, 0];
/** Scanning, passive or active; initiating; and scanning while initiating or connected. */
export const LE_STATES = [0x70, 0, 0xc0, 0x03, 0, 0, 0, 0];
export const TX_POWER_DBM = 0;
