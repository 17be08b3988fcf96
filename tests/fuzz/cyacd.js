// Update files that are damaged, forged with right checksums, or swollen to megabytes.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { UserError } from "../../hosts/desktop/base/errors.js";
import { formatCyacd, parseCyacd } from "../../tools/images/cyacd.js";
import { fromCyacd, imageIsSignedBy } from "../../tools/images/image.js";
import { parsePublicKey } from "../../hosts/desktop/boot/pem-keys.js";
import { formatRecord } from "../../hosts/desktop/base/numbered-lines.js";
import { fixture } from "../support/images.js";
import { bytesOf, mutated, pick, textOf } from "./mutations.js";

const file = readFileSync(fixture("sim-format-1.cyacd"), "latin1");
const key = parsePublicKey(readFileSync(fixture("owner.pub"), "latin1"));
const signed = fromCyacd(parseCyacd(file));
const lines = file.trim().split(/\r?\n/);

const forged = fc
  .integer({ min: 1, max: lines.length - 1 })
  .chain((at) =>
    mutated(pick(textOf(Buffer.from(lines[at].slice(1, -2), "hex")))).map((record) =>
      lines.with(at, formatRecord(bytesOf(record))).join("\n"),
    ),
  );
const reordered = fc.array(pick(...lines), { maxLength: 12 }).map((rows) => [lines[0], ...rows].join("\n"));
/** Anything that is quadratic in its input runs out of time on these. */
const swelling = fc.record({ place: fc.nat(file.length), unit: pick("\r", "\n", " ", "0", ":", `\n${lines[1]}`) });

export const property = fc.property(
  fc.oneof(mutated(pick(file)), forged, reordered),
  fc.oneof({ weight: 30, arbitrary: pick(undefined) }, swelling),
  (text, { place = 0, unit = "" } = {}) => {
    let image;
    try {
      const parsed = parseCyacd(text.slice(0, place) + unit.repeat(5e5 / (unit.length || 1)) + text.slice(place));
      assert.equal(formatCyacd(parseCyacd(formatCyacd(parsed))), formatCyacd(parsed));
      image = fromCyacd(parsed);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return assert.match(error.message, /^(line \d+: [ -~]{1,200}|the file is empty)$/);
    }
    assert.equal(imageIsSignedBy(key, image), Buffer.compare(image.bytes, signed.bytes) === 0);
  },
);
