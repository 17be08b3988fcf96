// Signs an image, and checks its signature.
import type { KeyObject } from "node:crypto";
import { encodeHeader, IMAGE_FORMAT, SIGNATURE_BYTES, SILICON_IDS } from "../../modules/update/header.js";
import { UserError } from "../../hosts/desktop/base/errors.js";
import { BANK_BYTES } from "../../hosts/desktop/boot/flash-map.js";
import { isSignedBy } from "../../hosts/desktop/boot/pem-keys.js";
import { padded, type Contents, type Image } from "./image-rows.js";
import { signBytes } from "./keys.js";

export { fromCyacd, toCyacd, type Contents, type Image } from "./image-rows.js";

export function signImage({ target, version, payload: unpadded }: Contents, key: KeyObject): Image {
  const payload = padded(unpadded, 4);
  const payloadBytes = payload.length;
  if (payloadBytes > BANK_BYTES) {
    throw new UserError(`the firmware is too large: ${payloadBytes} bytes, where a bank holds ${BANK_BYTES}`);
  }
  const manifest = { format: IMAGE_FORMAT, siliconId: SILICON_IDS[target], ...version, payloadBytes };
  const bytes = Buffer.concat([encodeHeader(manifest), payload]);
  bytes.set(signBytes(bytes.subarray(SIGNATURE_BYTES), key));
  return { target, version, payload, bytes };
}

export function imageIsSignedBy(key: KeyObject, { bytes }: Image): boolean {
  return isSignedBy(key, bytes.subarray(SIGNATURE_BYTES), bytes.subarray(0, SIGNATURE_BYTES));
}
