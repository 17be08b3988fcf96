// Update files for the module under test, whether that is the simulator or a built image.
import { readFileSync } from "node:fs";
import { parsePrivateKey } from "../../hosts/desktop/boot/pem-keys.js";
import { encodeSimPayload } from "../../hosts/desktop/boot/sim-payload.js";
import { parseVersion } from "../../hosts/desktop/boot/version.js";
import { firmwareBundle } from "../../hosts/desktop/engines/bundle.js";
import { stampVersion } from "../../tools/images/chip-payload.js";
import { signImage, toCyacd } from "../../tools/images/image.js";
import { bankOf } from "./built-image.js";
import { keyPair } from "./images.js";

let keys;

/** The pair that simulated modules trust, made on first use. */
export const simulatorKeys = () => (keys ??= keyPair());

function ownPayload(image, version) {
  if (!image) return encodeSimPayload(firmwareBundle(), version);
  const payload = bankOf(image.file);
  stampVersion(payload, version);
  return payload;
}

/** `image` is from `openImage`, with a key, or undefined for the simulator. */
export function updateFile(image, { version: text = "77.7", payload, forged = false } = {}) {
  const version = parseVersion(text);
  const ownKey = () => (image ? parsePrivateKey(readFileSync(image.key, "utf8")) : simulatorKeys().key);
  const contents = { target: image ? "nrf52840" : "sim", version, payload: payload ?? ownPayload(image, version) };
  return toCyacd(signImage(contents, forged ? keyPair().key : ownKey()));
}
