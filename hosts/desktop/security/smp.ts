// The Security Manager protocol's packets, from the Bluetooth Core Specification, volume 3, part H, section 3.

export const Smp = {
  request: 0x01,
  response: 0x02,
  confirm: 0x03,
  random: 0x04,
  failed: 0x05,
  identityKey: 0x08,
  identityAddress: 0x09,
  publicKey: 0x0c,
  dhKeyCheck: 0x0d,
  keypress: 0x0e,
} as const;

/** The length of each packet after its code, by code. Other codes are reserved. */
export const BODY_BYTES: readonly (number | undefined)[] = [
  undefined,
  6,
  6,
  16,
  16,
  1,
  16,
  10,
  16,
  7,
  16,
  1,
  64,
  16,
  1,
];

/** Why pairing failed. */
export const Reason = {
  passkeyEntry: 0x01,
  authenticationRequirements: 0x03,
  confirmValue: 0x04,
  notSupported: 0x05,
  keySize: 0x06,
  unspecified: 0x08,
  repeatedAttempts: 0x09,
  invalidParameters: 0x0a,
  dhKeyCheck: 0x0b,
} as const;

export const Io = { displayOnly: 0, keyboardOnly: 2, none: 3, keyboardAndDisplay: 4 } as const;
export const KEY_BYTES = 16;

/** What one end offers, in its Pairing Request or Response. */
export interface Features {
  readonly io: number;
  readonly outOfBand: boolean;
  readonly bond: boolean;
  readonly authenticate: boolean;
  readonly secure: boolean;
  readonly keySize: number;
  /** Whether the phone is to hand out its identity. No other key is ever handed out here. */
  readonly identity: boolean;
}

const Flag = { bond: 0x01, authenticate: 0x04, secure: 0x08 } as const;
const IDENTITY_KEY = 0x02;

export function encodeFeatures({ io, outOfBand, bond, authenticate, secure, keySize, identity }: Features): Uint8Array {
  const flags = (bond ? Flag.bond : 0) | (authenticate ? Flag.authenticate : 0) | (secure ? Flag.secure : 0);
  return Uint8Array.of(io, outOfBand ? 1 : 0, flags, keySize, identity ? IDENTITY_KEY : 0, 0);
}

export function decodeFeatures([io, outOfBand, flags, keySize, phoneKeys]: Uint8Array): Features {
  const has = (flag: number): boolean => (flags & flag) !== 0;
  return {
    io,
    outOfBand: outOfBand !== 0,
    bond: has(Flag.bond),
    authenticate: has(Flag.authenticate),
    secure: has(Flag.secure),
    keySize,
    identity: (phoneKeys & IDENTITY_KEY) !== 0,
  };
}

export function hasKeyboard({ io }: Features): boolean {
  return io === Io.keyboardOnly || io === Io.keyboardAndDisplay;
}

/** Whether the module displays a passkey and the phone types it. The only other method here is Just Works. */
export function usesPasskey(phone: Features, module: Features): boolean {
  return (phone.authenticate || module.authenticate) && hasKeyboard(phone) && module.io === Io.displayOnly;
}
