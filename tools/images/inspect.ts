import { createHash } from "node:crypto";
import { SILICON_IDS } from "../../modules/update/header.js";
import { UserError } from "../../hosts/desktop/base/errors.js";
import { boardOf, readLabel } from "./chip-payload.js";
import { parseCyacd } from "./cyacd.js";
import { kindOf } from "./file-kinds.js";
import { parseFile } from "./files.js";
import { fromCyacd, imageIsSignedBy, toCyacd, type Image } from "./image.js";
import { parsePublicKey } from "../../hosts/desktop/boot/pem-keys.js";
import { publicKeySetting } from "./keys.js";
import { hex } from "../../hosts/desktop/base/numbered-lines.js";
import { BOARD_INTERFACE, decodeSimPayload } from "../../hosts/desktop/boot/sim-payload.js";
import { formatVersion } from "../../hosts/desktop/boot/version.js";

export interface Inspection {
  readonly lines: string[];
  /** False if a key was given, and the signature does not fit it. */
  readonly passed: boolean;
}

function describePayload({ target, payload }: Image): string[] {
  if (target === "nrf52840") {
    return [
      `Board:      ${boardOf(payload) ?? "not named in the image"}`,
      `Next key:   ${readLabel(payload).publicKey || "none, so it takes no further update"}`,
    ];
  }
  const needed = decodeSimPayload(payload)?.boardInterface;
  if (needed === undefined) throw new UserError("the payload is not a simulator's firmware");
  return [`Needs:      board interface ${needed}${needed > BOARD_INTERFACE ? ", which takes a newer simulator" : ""}`];
}

/** Describes an update file, or a public key. */
export function inspect(path: string, publicKeyPath?: string): Inspection {
  const key = publicKeyPath === undefined ? undefined : parseFile(publicKeyPath, parsePublicKey);
  return parseFile(path, (text) => {
    if (!key && (text.includes("-----BEGIN") || kindOf(text) === "publicKey")) {
      return { lines: [`publicKey=${publicKeySetting(parsePublicKey(text))}`], passed: true };
    }
    const image = fromCyacd(parseCyacd(text));
    const passed = !key || imageIsSignedBy(key, image);
    const verdict = passed ? "valid" : "INVALID: another key signed it, or it was changed since";
    const lines = [
      `Target:     ${image.target} (silicon ID ${hex(SILICON_IDS[image.target])})`,
      `Version:    ${formatVersion(image.version)}`,
      `Payload:    ${image.payload.length} bytes, in ${toCyacd(image).rows.length} rows with the header`,
      `SHA-256:    ${createHash("sha256").update(image.payload).digest("hex")}`,
      ...describePayload(image),
      `Signature:  ${key ? verdict : "not checked; give --public-key"}`,
    ];
    return { lines, passed };
  });
}
