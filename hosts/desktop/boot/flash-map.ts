// The nRF52840's flash map (hosts/nrf52/installer/flash_map.h), which the simulator shares.
import { FLASH_PAGE_BYTES, type FlashLayout } from "../../../modules/board.js";

export const FLASH_BYTES = 0x100000;
export const INSTALLER = 0x27000;
/** Where the running firmware lies. */
export const BANK = 0x28000;
export const BANK_BYTES = 380 * 1024;

export const FLASH_LAYOUT: FlashLayout = {
  staging: 0x87000,
  stagingBytes: FLASH_PAGE_BYTES + BANK_BYTES,
  bonds: 0xe7000,
  updateState: 0xf0000,
  settings: 0xf2000,
};
