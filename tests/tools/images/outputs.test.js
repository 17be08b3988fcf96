import assert from "node:assert/strict";
import { chmodSync, linkSync, lstatSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { checkOutput, replaceFile } from "../../../tools/images/files.js";
import { fixture, intelHex, keyPair, noise, refusal, scratchDirectory } from "../../support/images.js";

const { privatePem, publicKey } = keyPair();
const OUTPUTS = {
  cyacd: readFileSync(fixture("sim-format-1.cyacd")),
  hex: intelHex([0x27000, noise(32)]),
  uf2: Buffer.from("5546320a57515d9e00200000", "hex"),
  vcd: "$timescale 100 ns $end\n",
  btsnoop: "btsnoop\0\0\0\0\x01",
  report: "hf-bl100 check report\n",
  settings: "# The pump\nhf-bl100 settings 1\nREN = pump\n",
};
const OTHERS = {
  privatePem,
  publicKey,
  wideKey: Buffer.from(`\ufeff${privatePem}`, "utf16le"),
  keyBehindSettings: OUTPUTS.settings + privatePem,
  notes: "Things to do\n",
  binary: noise(4096),
};

describe("an output", () => {
  const file = scratchDirectory();

  for (const [kind, content] of Object.entries(OUTPUTS)) {
    it(`of kind ${kind} replaces its own kind or an empty file, and nothing else`, () => {
      for (const [name, old] of Object.entries({ ...OUTPUTS, ...OTHERS, empty: "" })) {
        writeFileSync(file("out"), old);
        const replaces = name === kind || name === "empty";
        if (replaces) replaceFile(file("out"), kind, content);
        else assert.throws(() => replaceFile(file("out"), kind, content), refusal(/out: that would overwrite a/), name);
        assert.deepEqual(readFileSync(file("out")), Buffer.from(replaces ? content : old));
      }
    });
  }

  it("goes by what lies behind a link, and keeps the link", () => {
    writeFileSync(file("b.key"), privatePem);
    symlinkSync(file("b.key"), file("key-link"));
    assert.throws(() => checkOutput(file("key-link"), "vcd"), refusal(/would overwrite a private key/));
    symlinkSync("not-yet", file("link"));
    for (const content of [OUTPUTS.vcd, `${OUTPUTS.vcd}#0\n`]) {
      replaceFile(file("link"), "vcd", content);
      assert.equal(readFileSync(file("not-yet"), "utf8"), content);
      assert.ok(lstatSync(file("link")).isSymbolicLink());
    }
  });

  it("never replaces its input, under any name", () => {
    writeFileSync(file("in.hex"), OUTPUTS.hex);
    linkSync(file("in.hex"), file("same.hex"));
    assert.throws(() => checkOutput(file("same.hex"), "hex", [undefined, file("in.hex")]), refusal(/an input/));
  });

  it("is refused early for a folder, a missing folder and a circle of links", () => {
    symlinkSync("circle", file("circle"));
    assert.throws(() => checkOutput(file(""), "hex"), refusal(/it is a folder/));
    assert.throws(() => checkOutput(file("absent/x"), "hex"), refusal(/no such file or directory/));
    assert.throws(() => checkOutput(file("circle"), "hex"), refusal(/too many symbolic links/));
  });

  it("keeps the old file's permissions, unless it holds a secret", () => {
    writeFileSync(file("mode"), "");
    chmodSync(file("mode"), 0o640);
    replaceFile(file("mode"), "settings", OUTPUTS.settings);
    assert.equal(statSync(file("mode")).mode & 0o777, 0o640);
    replaceFile(file("mode"), "settings", OUTPUTS.settings, { secret: true });
    assert.equal(statSync(file("mode")).mode & 0o777, 0o600);
  });
});
