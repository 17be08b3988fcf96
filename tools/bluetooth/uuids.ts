// The module's services and characteristics, by what they are for.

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
