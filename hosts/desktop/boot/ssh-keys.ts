// Unwraps the keys that `ssh-keygen -t ecdsa` writes (RFC 5656, and PROTOCOL.key of OpenSSH).
import { createPrivateKey, createPublicKey, type JsonWebKey, type KeyObject } from "node:crypto";
import { UserError } from "../base/errors.js";
import { quote } from "../base/quote.js";

const P256 = "ecdsa-sha2-nistp256";
const MAGIC = "openssh-key-v1\0";
const NUMBER_BYTES = 32;

/** Reads fields that each have their length in front. Throws if the bytes run out. */
class Fields {
  constructor(private rest: Buffer) {}

  skip(count: number): this {
    this.rest = this.rest.subarray(count);
    return this;
  }

  next(): Buffer {
    const end = 4 + this.rest.readUInt32BE();
    if (end > this.rest.length) throw new RangeError("the field is cut short");
    const field = this.rest.subarray(4, end);
    this.skip(end);
    return field;
  }
}

function readPoint(fields: Fields): JsonWebKey {
  const kind = fields.next().subarray(0, 40).toString("latin1");
  if (kind !== P256) {
    throw new UserError(`the key is of kind ${quote(kind)}, but updates need P-256: \`hf-bl100 keygen\` makes one`);
  }
  // The curve's name again, then the byte 4, x and y.
  fields.next();
  const point = fields.next();
  const [x, y] = [1, 1 + NUMBER_BYTES].map((at) => point.toString("base64url", at, at + NUMBER_BYTES));
  return { kty: "EC", crv: "P-256", x, y };
}

export function sshPublicKey(bytes: Buffer): KeyObject {
  return createPublicKey({ key: readPoint(new Fields(bytes)), format: "jwk" });
}

export function sshPrivateKey(bytes: Buffer): KeyObject {
  const file = new Fields(bytes).skip(MAGIC.length);
  const [cipher] = [file.next(), file.next(), file.next()];
  // After the cipher, how its key is derived and with what options, comes the number of keys.
  const point = readPoint(new Fields(file.skip(4).next()));
  if (cipher.toString() !== "none") {
    throw new UserError('the key has a passphrase; remove it from a copy with `ssh-keygen -p -N "" -f COPY`');
  }
  // Two check words, and the public key again.
  const secret = new Fields(file.next()).skip(8);
  readPoint(secret);
  // The number is signed and has no fixed length.
  const d = Buffer.concat([Buffer.alloc(NUMBER_BYTES), secret.next()]).subarray(-NUMBER_BYTES);
  return createPrivateKey({ key: { ...point, d: d.toString("base64url") }, format: "jwk" });
}
