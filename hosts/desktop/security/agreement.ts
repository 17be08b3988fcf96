// Phase 2 of LE Secure Connections, by Just Works or passkey entry: volume 3, part H, section 2.3.5.6.
// The phone's script and the module's stand side by side, since each mirrors the other.

import { PairingFailure, type Dialogue, type Script } from "./dialogue.js";
import { KeyPair, xOf } from "./key-pair.js";
import type { SeededRandom } from "./random.js";
import { KEY_BYTES, Reason, Smp } from "./smp.js";
import { f4, f5, f6, sameBytes } from "./toolbox.js";

const PASSKEY_BITS = 20;

/** The phone's value, and the module's. */
type Both = readonly [phone: Uint8Array, module: Uint8Array];

export interface Parties {
  readonly dialogue: Dialogue;
  readonly random: SeededRandom;
  /** The bodies of the Pairing Request and Response. */
  readonly features: Both;
  readonly addresses: Both;
}

/** Returns the long-term key. With passkey entry, `askPasskey` gets it from the user. */
export function* agreeAsPhone(parties: Parties, askPasskey?: () => Script<number>): Script<Uint8Array> {
  const { dialogue, random } = parties;
  const keys = KeyPair.draw(random);
  dialogue.send(Smp.publicKey, keys.publicKey);
  const peerKey = yield Smp.publicKey;
  const dhKey = keys.agree(peerKey) ?? fail(Reason.dhKeyCheck);
  const [own, peer] = [xOf(keys.publicKey), xOf(peerKey)];
  const passkey = askPasskey && (yield* askPasskey());

  let nonces: Both | undefined;
  for (const bit of roundsOf(passkey)) {
    const nonce = random.bytes(KEY_BYTES);
    if (passkey !== undefined) dialogue.send(Smp.confirm, f4(own, peer, nonce, bit));
    const confirm = yield Smp.confirm;
    dialogue.send(Smp.random, nonce);
    nonces = [nonce, yield Smp.random];
    if (!sameBytes(confirm, f4(peer, own, nonces[1], bit))) fail(Reason.confirmValue);
  }

  const { longTermKey, checks } = conclude(parties, dhKey, nonces as Both, passkey);
  dialogue.send(Smp.dhKeyCheck, checks[0]);
  if (!sameBytes(yield Smp.dhKeyCheck, checks[1])) fail(Reason.dhKeyCheck);
  return longTermKey;
}

/** Returns the long-term key. Without a passkey, the method is Just Works. */
export function* agreeAsModule(parties: Parties, passkey: number | undefined): Script<Uint8Array> {
  const { dialogue, random } = parties;
  const keys = KeyPair.draw(random);
  const peerKey = yield Smp.publicKey;
  const dhKey = keys.agree(peerKey) ?? fail(Reason.dhKeyCheck);
  const [own, peer] = [xOf(keys.publicKey), xOf(peerKey)];
  dialogue.send(Smp.publicKey, keys.publicKey);

  let nonces: Both | undefined;
  for (const bit of roundsOf(passkey)) {
    const nonce = random.bytes(KEY_BYTES);
    const confirm = passkey === undefined ? undefined : yield Smp.confirm;
    dialogue.send(Smp.confirm, f4(own, peer, nonce, bit));
    nonces = [yield Smp.random, nonce];
    if (confirm && !sameBytes(confirm, f4(peer, own, nonces[0], bit))) fail(Reason.confirmValue);
    dialogue.send(Smp.random, nonce);
  }

  const { longTermKey, checks } = conclude(parties, dhKey, nonces as Both, passkey);
  if (!sameBytes(yield Smp.dhKeyCheck, checks[0])) fail(Reason.dhKeyCheck);
  dialogue.send(Smp.dhKeyCheck, checks[1]);
  return longTermKey;
}

/** The last argument of f4 in each round: one round for Just Works, or one for each bit of the passkey. */
function roundsOf(passkey: number | undefined): number[] {
  return passkey === undefined ? [0] : Array.from({ length: PASSKEY_BITS }, (_, bit) => 0x80 | ((passkey >> bit) & 1));
}

function conclude(
  { features, addresses }: Parties,
  dhKey: Uint8Array,
  nonces: Both,
  passkey = 0,
): { longTermKey: Uint8Array; checks: Both } {
  const { macKey, longTermKey } = f5(dhKey, nonces, addresses);
  const secret = new Uint8Array(KEY_BYTES);
  new DataView(secret.buffer).setUint32(0, passkey, true);
  const checkFrom = (own: number, peer: number): Uint8Array =>
    f6(macKey, [nonces[own], nonces[peer]], secret, features[own].subarray(0, 3), [addresses[own], addresses[peer]]);
  return { longTermKey, checks: [checkFrom(0, 1), checkFrom(1, 0)] };
}

function fail(reason: number): never {
  throw new PairingFailure(reason);
}
