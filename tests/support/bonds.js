// What the bond store needs, without a module around it.

/** No address resolves, so a phone is known by its identity address. */
export const bondsBoard = (flash) => ({
  flash,
  crypto: { resolves: () => false },
  clock: { createAlarm: () => ({ set() {}, cancel() {} }) },
});

const counting = (length, from) => Uint8Array.from({ length }, (_, at) => from + at);

/** Made-up keys, which differ for each number. */
export const keysOf = (phone) => ({
  address: Uint8Array.of(phone % 2, phone, 0x11, 0x22, 0x33, 0x44, 0xc5),
  authenticated: phone % 3 === 0,
  identityKey: counting(16, 0x20 + phone),
  encryptionKey: counting(16, 0x80 + phone),
});
