// Makes P-256 keys, reads them from files, and signs with them.
import { generateKeyPairSync, sign, type KeyObject } from "node:crypto";
import { parsePublicKey } from "../../hosts/desktop/boot/pem-keys.js";
import { parseFile } from "./files.js";

export function readPublicKeyPem(path: string): string {
  return parseFile(path, parsePublicKey).export({ type: "spki", format: "pem" }).toString();
}

export function generateKeys(): { privateKey: string; publicKey: string } {
  return generateKeyPairSync("ec", {
    namedCurve: "P-256",
    privateKeyEncoding: { type: "pkcs8", format: "pem" },
    publicKeyEncoding: { type: "spki", format: "pem" },
  });
}

/** The value of mcconfig's `publicKey` setting: x then y, in hex. Takes either half of the pair. */
export function publicKeySetting(key: KeyObject): string {
  const { x = "", y = "" } = key.export({ format: "jwk" });
  return Buffer.concat([Buffer.from(x, "base64url"), Buffer.from(y, "base64url")]).toString("hex");
}

export function signBytes(bytes: Uint8Array, key: KeyObject): Uint8Array {
  return sign("sha256", bytes, { key, dsaEncoding: "ieee-p1363" });
}
