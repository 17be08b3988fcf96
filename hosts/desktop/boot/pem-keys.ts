// P-256 keys as PEM, from `keygen` or from openssl, and the check of a signature.
import { createPrivateKey, createPublicKey, verify, type KeyObject } from "node:crypto";
import { UserError } from "../base/errors.js";
import { lineError, linesOf, type Line } from "../base/numbered-lines.js";

interface PemBlock {
  readonly begin: Line;
  readonly label: string;
  readonly der: Buffer;
}

const CURVE = "prime256v1";
const DECRYPT = "the key is encrypted; decrypt it with `openssl pkey`, through a pipe if you like (--key /dev/stdin)";

/** The first block that is not the curve's name, which `openssl ecparam -genkey` puts in front. */
function findPemBlock(text: string): PemBlock {
  let open: Omit<PemBlock, "der"> | undefined;
  let base64 = "";
  for (const line of linesOf(text)) {
    if (!open) {
      const label = /^-----BEGIN ([A-Z0-9 ]{1,40})-----$/.exec(line.text)?.[1];
      if (label && label !== "EC PARAMETERS") open = { begin: line, label };
    } else if (line.text === `-----END ${open.label}-----`) {
      return { ...open, der: Buffer.from(base64, "base64") };
    } else if (/^[A-Za-z0-9+/=]+$/.test(line.text)) {
      base64 += line.text;
    } else {
      throw lineError(line, line.text.startsWith("Proc-Type:") ? DECRYPT : "not base64: the key is corrupt");
    }
  }
  if (open) throw lineError(open.begin, "the key is truncated: it has no END line");
  throw new UserError('not a PEM key: no line starts with "-----BEGIN"');
}

function loadP256({ begin }: PemBlock, load: () => KeyObject): KeyObject {
  let key: KeyObject;
  try {
    key = load();
  } catch {
    throw lineError(begin, "the key that starts here is corrupt");
  }
  const kind = key.asymmetricKeyDetails?.namedCurve ?? key.asymmetricKeyType;
  if (kind !== CURVE) throw lineError(begin, `the key is of kind ${kind}, but updates need P-256 (${CURVE})`);
  return key;
}

export function parsePrivateKey(text: string): KeyObject {
  const block = findPemBlock(text);
  const { begin, label, der } = block;
  if (label === "ENCRYPTED PRIVATE KEY") throw lineError(begin, DECRYPT);
  const type = ({ "PRIVATE KEY": "pkcs8", "EC PRIVATE KEY": "sec1", "RSA PRIVATE KEY": "pkcs1" } as const)[label];
  if (!type) throw lineError(begin, `found "${label}", but signing needs a P-256 private key, such as NAME.key`);
  return loadP256(block, () => createPrivateKey({ key: der, format: "der", type }));
}

export function parsePublicKey(text: string): KeyObject {
  const block = findPemBlock(text);
  const { begin, label, der } = block;
  if (label !== "PUBLIC KEY") throw lineError(begin, `found "${label}", but need a P-256 public key, such as NAME.pub`);
  return loadP256(block, () => createPublicKey({ key: der, format: "der", type: "spki" }));
}

export function isSignedBy(key: KeyObject, bytes: Uint8Array, signature: Uint8Array): boolean {
  return verify("sha256", bytes, { key, dsaEncoding: "ieee-p1363" }, signature);
}
