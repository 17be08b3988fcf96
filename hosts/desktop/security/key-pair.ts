import { createECDH } from "node:crypto";
import type { SeededRandom } from "./random.js";
import { reversed, sameBytes } from "./toolbox.js";

const COORDINATE_BYTES = 32;
const UNCOMPRESSED_POINT = 4;

/** The X coordinate of a public key. */
export function xOf(publicKey: Uint8Array): Uint8Array {
  return publicKey.subarray(0, COORDINATE_BYTES);
}

/** A P-256 key pair for one pairing. Public keys are as on the air: X and then Y, each least significant byte first. */
export class KeyPair {
  readonly publicKey: Uint8Array;
  readonly #ecdh = createECDH("prime256v1");

  constructor(privateKey: Uint8Array) {
    this.#ecdh.setPrivateKey(privateKey);
    this.publicKey = swapOrder(this.#ecdh.getPublicKey().subarray(1));
  }

  static draw(random: SeededRandom): KeyPair {
    const privateKey = random.bytes(COORDINATE_BYTES);
    // This keeps it below the order of the curve.
    privateKey[0] &= 0x7f;
    return new KeyPair(privateKey);
  }

  /** The Diffie-Hellman key, or undefined if the peer's key is not on the curve or is a reflection of this one. */
  agree(peerKey: Uint8Array): Uint8Array | undefined {
    if (sameBytes(xOf(peerKey), xOf(this.publicKey))) return undefined;
    try {
      return reversed(this.#ecdh.computeSecret(Uint8Array.of(UNCOMPRESSED_POINT, ...swapOrder(peerKey))));
    } catch {
      return undefined;
    }
  }
}

function swapOrder(point: Uint8Array): Uint8Array {
  return Uint8Array.of(...reversed(xOf(point)), ...reversed(point.subarray(COORDINATE_BYTES)));
}
