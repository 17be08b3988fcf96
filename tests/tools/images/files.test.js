import assert from "node:assert/strict";
import fc from "fast-check";
import { bankContents } from "../../../tools/images/chip-payload.js";
import { formatCyacd, parseCyacd } from "../../../tools/images/cyacd.js";
import { decodeText } from "../../../tools/images/text.js";
import { BANK, BANK_BYTES } from "../../../hosts/desktop/boot/flash-map.js";
import { fromCyacd, imageIsSignedBy, signImage, toCyacd } from "../../../tools/images/image.js";
import { parseIntelHex } from "../../../tools/images/intel-hex.js";
import { intelHex, keyPair, noise, SEEDED, refusal } from "../../support/images.js";

const { key } = keyPair();
const sign = (payload, target = "sim") => signImage({ target, version: { major: 1, minor: 2 }, payload }, key);
const textOf = (image) => formatCyacd(toCyacd(image));
const readImage = (text) => fromCyacd(parseCyacd(text));
const readBank = (text) => bankContents(parseIntelHex(text));
const payloads = fc.uint8Array({ minLength: 1, maxLength: 600, size: "max" });

/** The ways in which editors and shells save a text. */
const savings = fc
  .record({
    lineEnd: fc.constantFrom("\n", "\r\n", "\r", " \n", "\r\r\n"),
    lowerCase: fc.boolean(),
    ending: fc.constantFrom("", "\n", "\r\n\r\n \n"),
    encoding: fc.constantFrom("plain", "utf8", "utf16le", "utf16be"),
  })
  .map(({ lineEnd, lowerCase, ending, encoding }) => (clean) => {
    const text = (lowerCase ? clean.toLowerCase() : clean).trim().split(/\r?\n/).join(lineEnd) + ending;
    if (encoding === "plain") return decodeText(Buffer.from(text));
    if (encoding === "utf16be") return decodeText(Buffer.from(`\ufeff${text}`, "utf16le").swap16());
    return decodeText(Buffer.from(`\ufeff${text}`, encoding));
  });

/** Changes one hex digit after the first line, and says on which line. */
function corrupt(text, place) {
  const digits = [...text.matchAll(/[0-9A-F]/g)].filter(({ index }) => index > text.indexOf("\n"));
  const { index, 0: digit } = digits[place % digits.length];
  const changed = text.slice(0, index) + (digit === "0" ? "1" : "0") + text.slice(index + 1);
  return [changed, text.slice(0, index).split("\n").length];
}

for (const [kind, write, read] of [
  [".cyacd files", (payload) => textOf(sign(payload)), (text) => readImage(text).payload],
  ["Intel HEX files", (payload) => intelHex([BANK, payload]), readBank],
]) {
  describe(kind, () => {
    it("read the same however they were saved", () => {
      const property = fc.property(payloads, savings, (payload, save) => {
        assert.deepEqual([...read(save(write(payload))).subarray(0, payload.length)], [...payload]);
      });
      fc.assert(property, SEEDED);
    });

    it("name the line of any wrong digit", () => {
      const property = fc.property(payloads, fc.nat(), (payload, place) => {
        const [text, line] = corrupt(write(payload), place);
        assert.throws(() => read(text), refusal(new RegExp(`^line ${line}: `)));
      });
      fc.assert(property, SEEDED);
    });

    it("are refused when truncated anywhere", () => {
      const text = write(noise(300)).trim();
      for (let length = 1; length < text.length; length++) {
        assert.throws(() => read(text.slice(0, length)), refusal(/^line \d+: /));
      }
      assert.throws(() => read("\r\n"), refusal(/empty/));
    });

    it("give a message for any text", () => {
      const pieces = fc.constantFrom(":", "00", "FF", "02", "04", "\n", "484653490000\n", ":00000001FF\n", "é");
      const texts = fc.oneof(fc.string({ unit: "binary" }), fc.string({ unit: pieces }));
      const property = fc.property(texts, (text) => assert.throws(() => read(text), refusal(/./)));
      fc.assert(property, { ...SEEDED, numRuns: 2000 });
    });
  });
}

describe("an image", () => {
  const file = toCyacd(sign(noise(300)));
  const withHeaderByte = (index, value) => {
    const data = Uint8Array.from(file.rows[0].data).fill(value, index, index + 1);
    return { rows: file.rows.with(0, { ...file.rows[0], data }) };
  };

  it("is written with checksum type 0, array 0 and rows of 128 bytes", () => {
    assert.match(formatCyacd(file), /^484653490000\r\n(:00000[0-3]0080[0-9A-F]{258}\r\n){4}$/);
  });

  for (const [change, message] of [
    [{ siliconId: 0x0e34119e }, /^line 1: the file is for another chip \(silicon ID 0E34119E/],
    [{ siliconId: 0x48464e52 }, /^line 2: the header and line 1 name different targets/],
    [{ rows: file.rows.toSpliced(1, 1) }, /^line 3: expected row 1, but found row 2/],
    [{ rows: file.rows.slice(0, 3) }, /^line 4: the file is truncated: it ends after 3 of 4 rows/],
    [{ rows: [...file.rows, { ...file.rows[1], row: 4 }] }, /^line 6: the row lies past the image's end/],
    [{ rows: [{ ...file.rows[0], data: noise(64) }] }, /^line 2: the row has 64 bytes/],
    [withHeaderByte(64, 0), /^line 2: the first row is not an image's header/],
    [withHeaderByte(68, 2), /^line 2: image format 2 needs a newer/],
    [withHeaderByte(83, 1), /^line 2: a payload of 16777516 bytes/],
  ]) {
    it(`is refused with ${message.source}`, () => {
      assert.throws(() => readImage(formatCyacd({ ...file, ...change })), refusal(message));
    });
  }

  it("has a signature that covers every byte", () => {
    const image = sign(noise(40));
    assert.ok(imageIsSignedBy(key, image));
    image.bytes.forEach((byte, index) => {
      assert.ok(!imageIsSignedBy(key, { bytes: image.bytes.with(index, byte ^ 1) }), `byte ${index}`);
    });
  });

  it("may fill the bank, and no more", () => {
    assert.equal(readImage(textOf(sign(noise(BANK_BYTES)))).payload.length, BANK_BYTES);
    assert.throws(() => sign(noise(BANK_BYTES + 1)), refusal(/too large/));
  });
});

describe("the bank's contents", () => {
  it("leave out the installer, and have gaps blank", () => {
    const text = intelHex([0x27000, noise(32)], [BANK - 1, [9, 1]], [BANK + 3, [2]]);
    assert.deepEqual([...readBank(text)], [1, 0xff, 0xff, 2]);
  });

  it("follow segment addresses too", () => {
    assert.deepEqual([...readBank(":020000022000DC\n:018000000778\n:00000001FF")], [7]);
  });

  it("are refused when too large, written twice or linked elsewhere", () => {
    assert.throws(() => readBank(intelHex([BANK + BANK_BYTES - 1, [1, 2]])), refusal(/^line 2: .* over 389120 bytes/));
    assert.throws(() => readBank(intelHex([BANK, [1]], [BANK, [2]])), refusal(/^line 4: 0x28000 already has data/));
    assert.throws(() => readBank(intelHex([0x1000, [1]])), refusal(/no vector table at 0x28000/));
  });
});
