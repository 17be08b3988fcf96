// The module's services and characteristics, by what they are for, and the ways to spell a UUID.

export const ServiceUuid = {
  uart: "2b00",
  battery: "180f",
  bootloader: "00060000-f8ce-11e4-abf4-0002a5d5c51b",
} as const;

export const Uuid = {
  toPhone: "2b10",
  toHost: "2b11",
  otaSwitch: "2b12",
  app: "2b13",
  battery: "2a19",
  bootloader: "00060001-f8ce-11e4-abf4-0002a5d5c51b",
} as const;

/** The unit of the byte in `Uuid.battery`. */
export const BATTERY_STEP_MV = 20;

const BASE_UUID = "-0000-1000-8000-00805f9b34fb";

/** From any library's spelling to ours: in lower case, and 4 hex digits if it has that form. */
export function plainUuid(uuid: string): string {
  const dashed = uuid.toLowerCase().replace(/^(\w{8})(\w{4})(\w{4})(\w{4})(\w{12})$/, "$1-$2-$3-$4-$5");
  return dashed.startsWith("0000") && dashed.endsWith(BASE_UUID) ? dashed.slice(4, 8) : dashed;
}

/** The 128-bit form, in lower case, of 4 or 8 hex digits or of that form. */
export function fullUuid(uuid: string): string {
  return (uuid.length <= 8 ? uuid.padStart(8, "0") + BASE_UUID : uuid).toLowerCase();
}
