// Checks the signatures of updates, and resolves phones' private addresses.
import type { Crypto } from "../../modules/board.js";
import { fromHex } from "../../modules/bytes.js";
import { publicKey } from "./label.js";

const verifyFlash =
  native<(address: number, length: number, signature: Uint8Array, key: Uint8Array) => boolean>("xs_crypto_verify");

export const crypto = Object.freeze<Crypto>({
  verify: (address, length, signature) =>
    publicKey !== "" && verifyFlash(address, length, signature, fromHex(publicKey)),
  resolves: native("xs_crypto_resolves"),
});
