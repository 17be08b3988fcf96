// P-256 keys from `keygen`, openssl or ssh-keygen, however they were pasted, and the check of a signature.
import { createPrivateKey, createPublicKey, verify, type KeyObject } from "node:crypto";
import { UserError } from "../base/errors.js";
import { lineError, linesOf, type Line } from "../base/numbered-lines.js";
import { sshPrivateKey, sshPublicKey } from "./ssh-keys.js";

interface PemBlock {
  readonly begin: Line;
  readonly label: string;
  base64: string;
  /** Matters only if this block is the one that is wanted. */
  problem?: UserError;
}

const CURVE = "prime256v1";
const DECRYPT = "the key is encrypted; decrypt it with `openssl pkey`, through a pipe if you like (--key /dev/stdin)";
const BOUNDARY = /(-----(?:BEGIN|END) [A-Z0-9 ]{1,40}-----)/;
/** What a key picks up in a variable, in JSON or in a string of C: spaces, quotes and line ends that are spelt out. */
const PACKAGING = /\\{1,4}[rn]|[\s"\\]/g;
/** The one line of ssh-keygen's NAME.pub. */
const SSH_LINE = /^(?:ecdsa-sha2|ssh|sk)-\S+\s+(AAAA\S+)/;
const SSH_LABEL = "SSH PUBLIC KEY";
const PRIVATE_TYPES = { "PRIVATE KEY": "pkcs8", "EC PRIVATE KEY": "sec1", "RSA PRIVATE KEY": "pkcs1" } as const;

function* blocksOf(text: string): Generator<PemBlock> {
  let open: PemBlock | undefined;
  for (const line of linesOf(text)) {
    const ssh = SSH_LINE.exec(line.text);
    if (ssh) yield { begin: line, label: SSH_LABEL, base64: ssh[1] };
    for (const piece of line.text.split(BOUNDARY)) {
      if (!open) {
        const label = /^-----BEGIN ([A-Z0-9 ]{1,40})-----$/.exec(piece)?.[1];
        if (label) open = { begin: line, label, base64: "" };
      } else if (piece === `-----END ${open.label}-----`) {
        yield open;
        open = undefined;
      } else if (!open.problem) {
        const base64 = piece.replace(PACKAGING, "");
        if (/^[A-Za-z0-9+/=]*$/.test(base64)) open.base64 += base64;
        else
          open.problem = lineError(line, base64.startsWith("Proc-Type:") ? DECRYPT : "not base64: the key is corrupt");
      }
    }
  }
  if (open)
    yield { ...open, problem: open.problem ?? lineError(open.begin, "the key is truncated: it has no END line") };
}

/** The first block whose label ends in `wanted`. A file may hold others: the curve's name, or the key's other half. */
function findBlock(text: string, wanted: string, need: string): PemBlock {
  let other: PemBlock | undefined;
  for (const block of blocksOf(text)) {
    if (block.label.endsWith(wanted)) {
      if (block.problem) throw block.problem;
      return block;
    }
    if (block.label !== "EC PARAMETERS") other ??= block;
  }
  if (other) throw lineError(other.begin, `found "${other.label}", but ${need}`);
  if (!text.trim()) throw new UserError("not a PEM key: the file is empty");
  const hint = text.startsWith("0") ? "; if it is DER, `openssl pkey -inform DER` converts it" : "";
  throw new UserError(`not a PEM key: it has no "-----BEGIN ${wanted}-----"${hint}`);
}

function loadP256({ begin, base64 }: PemBlock, load: (bytes: Buffer) => KeyObject): KeyObject {
  let key: KeyObject;
  try {
    key = load(Buffer.from(base64, "base64"));
  } catch (error) {
    throw lineError(begin, error instanceof UserError ? error.message : "the key that starts here is corrupt");
  }
  const kind = key.asymmetricKeyDetails?.namedCurve ?? key.asymmetricKeyType;
  if (kind !== CURVE) throw lineError(begin, `the key is of kind ${kind}, but updates need P-256 (${CURVE})`);
  return key;
}

export function parsePrivateKey(text: string): KeyObject {
  const need = "signing needs a P-256 private key, such as NAME.key";
  const block = findBlock(text, "PRIVATE KEY", need);
  const { begin, label } = block;
  if (label === "ENCRYPTED PRIVATE KEY") throw lineError(begin, DECRYPT);
  if (label === "OPENSSH PRIVATE KEY") return loadP256(block, sshPrivateKey);
  const type = PRIVATE_TYPES[label as keyof typeof PRIVATE_TYPES];
  if (!type) throw lineError(begin, `found "${label}", but ${need}`);
  return loadP256(block, (key) => createPrivateKey({ key, format: "der", type }));
}

export function parsePublicKey(text: string): KeyObject {
  const block = findBlock(text, "PUBLIC KEY", "need a P-256 public key, such as NAME.pub");
  if (block.label === SSH_LABEL) return loadP256(block, sshPublicKey);
  const type = block.label === "RSA PUBLIC KEY" ? "pkcs1" : "spki";
  return loadP256(block, (key) => createPublicKey({ key, format: "der", type }));
}

export function isSignedBy(key: KeyObject, bytes: Uint8Array, signature: Uint8Array): boolean {
  return verify("sha256", bytes, { key, dsaEncoding: "ieee-p1363" }, signature);
}
