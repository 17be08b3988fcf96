import type { Advertising } from "../board.js";
import { bytesOf, fromHex, onAir, toHex } from "../bytes.js";
import { frozen } from "../frozen.js";
import type { Settings } from "../settings/settings.js";
import { advertisingParametersOf } from "../settings/values.js";
import type { Profile } from "./gatt.js";
import { UART_SERVICE } from "./gatt.js";

const AD_FLAGS = 0x01;
const AD_SOME_SERVICES_16 = 0x02;
const AD_ALL_SERVICES_16 = 0x03;
const AD_SOME_SERVICES_128 = 0x06;
const AD_COMPLETE_NAME = 0x09;
const DISCOVERABLE_LE_ONLY = 0x06;
const RANDOM_STATIC_BITS = 0xc0;
const FORBIDDEN_RANDOM_ADDRESSES: readonly string[] = frozen(["C00000000000", "FFFFFFFFFFFF"]);

export function advertisingOf(settings: Settings, { second }: Profile, chipAddress: string): Advertising {
  const { minInterval, addressType, channels } = advertisingParametersOf(settings.ADP);
  const randomAddress = addressType === 1;
  const address = fromHex(settings.MAC || chipAddress);
  if (randomAddress) makeRandomStatic(address);

  const data = new Uint8Array([
    ...structure(AD_FLAGS, [DISCOVERABLE_LE_ONLY]),
    ...structure(AD_COMPLETE_NAME, bytesOf(settings.REN)),
    ...structure(second ? AD_SOME_SERVICES_16 : AD_ALL_SERVICES_16, onAir(UART_SERVICE)),
    ...fromHex(settings.ADV),
  ]);
  const listType = second?.uuid.length === 4 ? AD_SOME_SERVICES_16 : AD_SOME_SERVICES_128;
  const scanResponse = new Uint8Array(second ? structure(listType, onAir(second.uuid)) : []);
  return { address: toHex(address), randomAddress, data, scanResponse, interval: minInterval, channels };
}

function makeRandomStatic(address: Uint8Array): void {
  address[0] |= RANDOM_STATIC_BITS;
  // Bluetooth forbids the other 46 bits to be all alike, and the radio would refuse to start.
  if (FORBIDDEN_RANDOM_ADDRESSES.includes(toHex(address))) address[5] ^= 1;
}

function structure(type: number, content: Uint8Array | number[]): number[] {
  return [1 + content.length, type, ...content];
}
