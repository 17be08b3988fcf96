import { parseAddress } from "../security/addresses.js";
import { SeededRandom } from "../security/random.js";
import { KEY_BYTES } from "../security/smp.js";

export const HANDSETS = 16;

/** What one of the phones keeps from link to link. Its identity is the same in every run. */
export class Handset {
  readonly identityKey: Uint8Array;
  /** Public for an even number, and random static for an odd one. */
  readonly identityAddress: Uint8Array;
  bond: { readonly key: Uint8Array; readonly authenticated: boolean } | undefined;

  constructor(number: number) {
    const tail = `b1100c01${number.toString(16).padStart(2, "0")}`;
    this.identityAddress = number % 2 ? parseAddress(`c2${tail}`, "random") : parseAddress(`02${tail}`, "public");
    this.identityKey = new SeededRandom(`phone ${number}`).bytes(KEY_BYTES);
  }
}
