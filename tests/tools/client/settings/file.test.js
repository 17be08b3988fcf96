import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { FACTORY_SETTINGS } from "../../../../modules/at/commands.js";
import { formatSettings, parseSettings } from "../../../../tools/client/settings/file.js";
import { kindOf } from "../../../../tools/images/file-kinds.js";
import { decodeText } from "../../../../tools/images/text.js";
import { keyPair, refusal, SEEDED } from "../../../support/images.js";

const FORMAT_1 = readFileSync(new URL("../../../fixtures/settings/format-1.txt", import.meta.url), "utf8");
const VALUES = {
  ...{ REN: 'Pump "#3"', BPS: "460800", CIT: "0024004810300", TPL: "37", ADP: "0160032015", ADV: "04FF0D0A0D" },
  ...{ ADVAL: "0", PID: "BEEF", CDL: "07", MAC: "1234567890AB", FAST: "1", FLOW: "1", QUIET: "1", BCTS: "1" },
  ...{ PROF: "2", SEC: "2", PASS: "054321", PAIR: "0", HOLD: "1" },
};
const parseLines = (...lines) => parseSettings(["hf-bl100 settings 1", ...lines].join("\n")).values;

describe("a settings file", () => {
  it("of format 1 opens, however it was saved", () => {
    const windows = `\ufeff${FORMAT_1.replaceAll("\n", "\r\n")}`;
    for (const bytes of [
      Buffer.from(FORMAT_1),
      Buffer.from(`${windows}\x1a`),
      Buffer.from(windows, "utf16le"),
      Buffer.from(windows, "utf16le").swap16(),
      Buffer.from(`# Für die Pumpe\r${FORMAT_1.replaceAll("\n", "\r")}`, "latin1"),
      Buffer.from(FORMAT_1.replaceAll(" = ", "\u00a0=\t").replaceAll("\n", " \n\n  ")),
    ]) {
      assert.deepEqual(parseSettings(decodeText(bytes)).values, VALUES);
      assert.equal(kindOf(decodeText(bytes)), "settings");
    }
  });

  it("keeps any name", () => {
    const property = fc.property(fc.string({ minLength: 1, maxLength: 11 }), (REN) => {
      const values = { ...FACTORY_SETTINGS, MAC: VALUES.MAC, REN };
      assert.deepEqual(parseSettings(formatSettings(values, "a test")).values, values);
    });
    fc.assert(property, SEEDED);
  });

  it("takes what people type", () => {
    const typed = ["ren=Pump 3", "Bps = '9600' # slow", "MAC = 12:34:56:78:90:ab", "ADV = 02 0a 00", "CDL = 7#ms"];
    const values = { REN: "Pump 3", BPS: "009600", MAC: VALUES.MAC, ADV: "020A00", CDL: "07" };
    assert.deepEqual(parseLines(...typed), values);
    assert.deepEqual(parseLines("ADV ="), { ADV: "" });
  });

  for (const [line, message] of [
    ["AT:REN-Pump", /expected NAME = value/],
    ["NAME = Pump", /there is no setting NAME. These exist: REN, /],
    ["TPL = 11", /TPL is already set in line 2/],
    ["REN = Pump #3", /put the name in quotes/],
    ["REN = “Pump”", /straight quotes/],
    ['REN = "Pump', /straight quotes/],
    ["REN = Pumpę", /REN is not valid. It is the name: 1 to 11 printable ASCII/],
    ["REN = Łódź", /REN is not valid/],
    ["REN =", /REN is not valid/],
    ["CIT = 16003200200", /CIT is not valid. It is 13 digits/],
    ["ADV = 05FF00", /whole AD structures/],
    ["PID = BEEF0", /^(?!.*BEEF).*4 hex digits/],
    ["BPS = 230400\nFAST = 0", /230400 baud needs FAST = 1/],
  ]) {
    it(`names the line of ${JSON.stringify(line)}`, () => {
      assert.throws(() => parseLines("TPL = 88", line), refusal(message));
      assert.throws(() => parseLines("TPL = 88", line), refusal(/^line 3: /));
    });
  }

  it("is refused when empty, newer or of another kind", () => {
    for (const [text, message] of [
      ["", /is empty/],
      ["hf-bl100 settings 1\n# REN = a", /holds no setting/],
      ["hf-bl100 settings 2\nREN = a", /^line 1: .*format 1 only/],
      ["REN = a", /^line 1: a settings file starts with "hf-bl100 settings 1"$/],
      [`The pump\n${FORMAT_1}`, /^line 1: .*Only comments/],
      [keyPair().privatePem, /It is a private key$/],
    ]) {
      assert.throws(() => parseSettings(text), refusal(message));
    }
  });
});
