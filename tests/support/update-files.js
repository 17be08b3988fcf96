// Update files for the module under test, whether that is the simulator or a built image.
import { readFileSync } from "node:fs";
import { BANK } from "../../hosts/desktop/boot/flash-map.js";
import { parsePrivateKey } from "../../hosts/desktop/boot/pem-keys.js";
import { encodeSimPayload } from "../../hosts/desktop/boot/sim-payload.js";
import { parseVersion } from "../../hosts/desktop/boot/version.js";
import { firmwareBundle } from "../../hosts/desktop/engines/bundle.js";
import { stampVersion } from "../../tools/images/chip-payload.js";
import { signImage, toCyacd } from "../../tools/images/image.js";
import { bankOf } from "./built-image.js";
import { keyPair, noise } from "./images.js";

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

/** Thumb code and JavaScript for a firmware that never reaches advertising. */
const FLAWS = {
  // Writes SYSRESETREQ to AIRCR: ldr r0, [pc, #4]; ldr r1, [pc, #8]; str r1, [r0]; b .; and the two constants.
  restarts: { thumb: "014802490160fee70ced00e00400fa05", script: "throw new Error('at once');" },
  // wfi; and a branch back to it.
  hangs: { thumb: "30bffde7", script: "" },
};
const STACK_TOP = 0x20040000;
const VECTOR_BYTES = 8;

/** A payload that `restarts` or `hangs` at its start. For the chip it can be filled up to `length` bytes. */
export function faultyPayload(forChip, flaw, length = 0) {
  const { thumb, script } = FLAWS[flaw];
  if (!forChip) return encodeSimPayload(`var firmware = { startFirmware() { ${script} } };`);
  const payload = noise(Math.max(length, VECTOR_BYTES + thumb.length / 2));
  payload.writeUInt32LE(STACK_TOP, 0);
  payload.writeUInt32LE((BANK + VECTOR_BYTES) | 1, 4);
  payload.write(thumb, VECTOR_BYTES, "hex");
  return payload;
}
