// The bonds as the content of a record in flash, oldest first. docs/internals/stored-formats.md has the layout.
import type { BondKeys } from "../board.js";
import { frozen } from "../frozen.js";
import type { RecordFormat } from "../storage/record.js";

export const MAX_BONDS = 8;

const FLAGS_AT = 7;
const IDENTITY_KEY_AT = 8;
const ENCRYPTION_KEY_AT = 24;
const SUBSCRIPTIONS_AT = 40;
const BOND_BYTES = 44;
const AUTHENTICATED = 0x01;

/** "HB", version 1. */
export const BONDS_FORMAT: RecordFormat = frozen({ signature: 0x014248, slotBytes: 512, unitBytes: BOND_BYTES });

export interface Bond {
  readonly keys: BondKeys;
  /** A bit for each characteristic's id, whether or not it is in today's table. */
  subscriptions: number;
}

export function encodeBonds(bonds: readonly Bond[]): Uint8Array {
  const content = new Uint8Array(bonds.length * BOND_BYTES);
  bonds.forEach(({ keys, subscriptions }, index) => {
    const at = index * BOND_BYTES;
    content.set(keys.address, at);
    content[at + FLAGS_AT] = keys.authenticated ? AUTHENTICATED : 0;
    content.set(keys.identityKey, at + IDENTITY_KEY_AT);
    content.set(keys.encryptionKey, at + ENCRYPTION_KEY_AT);
    content[at + SUBSCRIPTIONS_AT] = subscriptions;
    content[at + SUBSCRIPTIONS_AT + 1] = subscriptions >> 8;
  });
  return content;
}

export function decodeBonds(content: Uint8Array): Bond[] {
  const bonds: Bond[] = [];
  for (let at = 0; at < content.length; at += BOND_BYTES) {
    const keys = {
      address: content.slice(at, at + FLAGS_AT),
      authenticated: (content[at + FLAGS_AT] & AUTHENTICATED) !== 0,
      identityKey: content.slice(at + IDENTITY_KEY_AT, at + ENCRYPTION_KEY_AT),
      encryptionKey: content.slice(at + ENCRYPTION_KEY_AT, at + SUBSCRIPTIONS_AT),
    };
    bonds.push({ keys, subscriptions: content[at + SUBSCRIPTIONS_AT] | (content[at + SUBSCRIPTIONS_AT + 1] << 8) });
  }
  return bonds.slice(-MAX_BONDS);
}
