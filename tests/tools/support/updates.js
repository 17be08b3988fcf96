// Update files for a `LiveModule`.
import { writeFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { encodeSimPayload } from "../../../hosts/desktop/boot/sim-payload.js";
import { firmwareBundle } from "../../../hosts/desktop/engines/bundle.js";
import { formatCyacd } from "../../../tools/images/cyacd.js";
import { signImage, toCyacd } from "../../../tools/images/image.js";
import { simulatorKeys } from "../../support/update-files.js";

/** An update to version 77.7. By default it is the real firmware, signed by the simulator's owner. */
export function updateFile({ bundle, key = simulatorKeys().key, target = "sim" } = {}) {
  const version = { major: 77, minor: 7 };
  const payload = encodeSimPayload(bundle ?? transformSync(firmwareBundle(), { minify: true }).code, version);
  return toCyacd(signImage({ target, version, payload }, key));
}

export function saveUpdate(file, options) {
  writeFileSync(file, formatCyacd(updateFile(options)));
  return file;
}
