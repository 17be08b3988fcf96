import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { BANK } from "../../../hosts/desktop/boot/flash-map.js";
import { inspect } from "../../../tools/images/inspect.js";
import { keygen } from "../../../tools/images/keygen.js";
import { parsePrivateKey, parsePublicKey } from "../../../hosts/desktop/boot/pem-keys.js";
import { publicKeySetting } from "../../../tools/images/keys.js";
import { pack } from "../../../tools/images/pack.js";
import { fixture, intelHex, keyPair, noise, refusal, scratchDirectory } from "../../support/images.js";
import { runCli } from "../../support/world.js";

const { key, privatePem, publicKey } = keyPair();
const setting = publicKeySetting(key);

describe("keys", () => {
  const pemOf = (type, options, encoding) =>
    generateKeyPairSync(type, options).privateKey.export({ type: "pkcs8", format: "pem", ...encoding });

  it("are read as `openssl ecparam -genkey` writes them, and as Windows saves them", () => {
    const parameters = "-----BEGIN EC PARAMETERS-----\nBggqhkjOPQMBBw==\n-----END EC PARAMETERS-----\n";
    assert.equal(publicKeySetting(parsePrivateKey(parameters + key.export({ type: "sec1", format: "pem" }))), setting);
    assert.equal(publicKeySetting(parsePublicKey(`\ufeff${publicKey.replaceAll("\n", "\r\n")}\r\n`)), setting);
  });

  const locked = { cipher: "aes-128-cbc", passphrase: "word" };
  for (const [kind, pem, message] of [
    ["on another curve", pemOf("ec", { namedCurve: "secp256k1" }), /^line 1: the key is of kind secp256k1/],
    ["of Ed25519", pemOf("ed25519"), /^line 1: the key is of kind ed25519/],
    ["of RSA", pemOf("rsa", { modulusLength: 1024 }, { type: "pkcs1" }), /^line 1: the key is of kind rsa/],
    ["encrypted", key.export({ type: "pkcs8", format: "pem", ...locked }), /^line 1: the key is encrypted/],
    ["encrypted the old way", key.export({ type: "sec1", format: "pem", ...locked }), /^line 2: the key is encrypted/],
    ["public", publicKey, /^line 1: found "PUBLIC KEY", but signing needs/],
    ["truncated", privatePem.slice(0, 100), /^line 1: the key is truncated/],
    ["short of a line", privatePem.split("\n").toSpliced(2, 1).join("\n"), /^line 1: .* corrupt/],
    ["garbled", privatePem.replace(/(?<=\n.{64}\n)./, "?"), /^line 3: not base64/],
    ["no PEM", "", /^not a PEM key/],
  ]) {
    it(`cannot sign when ${kind}`, () => assert.throws(() => parsePrivateKey(pem), refusal(message)));
  }

  it("are not taken as public when private", () => {
    assert.throws(() => parsePublicKey(privatePem), refusal(/^line 1: found "PRIVATE KEY"/));
  });
});

describe("keygen, pack and inspect", () => {
  const file = scratchDirectory();
  const run = (...words) => runCli(words);

  function packChip(label, options) {
    writeFileSync(file("built.hex"), intelHex([0x27000, noise(64)], [BANK, Buffer.from(`code ${label} more code`)]));
    return pack({ target: "nrf52840", key: file("a.key"), input: file("built.hex"), out: file("a.cyacd"), ...options });
  }

  before(() => {
    writeFileSync(file("a.key"), privatePem);
    writeFileSync(file("a.pub"), publicKey);
  });

  it("work from the command line", () => {
    const made = run("keygen", file("owner"));
    assert.ok(made.stdout.includes(inspect(file("owner.pub")).lines[0]), "keygen prints the setting for mcconfig");
    if (process.platform !== "win32") assert.equal(statSync(file("owner.key")).mode & 0o777, 0o600);

    run(
      "pack",
      "--target",
      "sim",
      "--key",
      file("owner.key"),
      "--firmware-version",
      "2.15",
      "--out",
      file("new.cyacd"),
    );
    const [right, wrong] = ["owner.pub", "a.pub"].map((name) =>
      run("inspect", file("new.cyacd"), "--public-key", file(name)),
    );
    assert.match(right.stdout, /^Target: +sim .*^Version: +2\.15$.*^Signature: +valid$/ms);
    assert.match(wrong.stdout, /^Signature: +INVALID/m);
    assert.deepEqual([right.status, wrong.status], [0, 1]);
  });

  it("never overwrite a key, nor leave half a pair", () => {
    writeFileSync(file("taken.pub"), "mine");
    assert.throws(() => keygen(file("taken")), refusal(/taken\.pub: file already exists/));
    assert.ok(!existsSync(file("taken.key")));
    assert.throws(() => keygen(file("a")), refusal(/a\.key: file already exists/));
    assert.throws(() => pack({ target: "sim", key: file("a.key"), out: file("a.key") }), refusal(/would overwrite/));
    assert.deepEqual(
      [readFileSync(file("a.key"), "utf8"), readFileSync(file("taken.pub"), "utf8")],
      [privatePem, "mine"],
    );
  });

  it("take a chip's version from its label, or stamp another on it", () => {
    const label = `HF-BL100 label: version 1.7   , key ${setting.toUpperCase()};`;
    assert.equal(packChip(label).length, 1, "no warning");
    assert.match(
      inspect(file("a.cyacd")).lines.join("\n"),
      new RegExp(`Version: +1\\.7$.*Next key: +${setting}`, "ms"),
    );
    packChip(label, { firmwareVersion: "12.345" });
    assert.ok(readFileSync(file("a.cyacd"), "utf8").includes(Buffer.from("12.345,").toString("hex").toUpperCase()));
  });

  it("show the board that an image names", () => {
    packChip("HF-BL100 label: version 1.7   , key ; HF-BL100 board: xiao;");
    assert.ok(inspect(file("a.cyacd")).lines.includes("Board:      xiao"));
    assert.ok(inspect(fixture("nrf52840-format-1.cyacd")).lines.includes("Board:      not named in the image"));
  });

  it("warn of a firmware that would not take the next update", () => {
    assert.match(packChip("HF-BL100 label: version 1.7   , key ;")[1], /built without publicKey/);
    assert.match(packChip(`HF-BL100 label: version 1.7   , key ${"0".repeat(128)};`)[1], /another public key/);
  });

  it("say what is wrong with their input", () => {
    writeFileSync(file("huge"), Buffer.alloc(9 << 20));
    for (const [options, message] of [
      [{}, /built\.hex: not this firmware for the nRF52840/],
      [{ input: undefined }, /needs --input/],
      [{ input: file("absent") }, /Cannot read .*absent: no such file/],
      [{ input: file("huge") }, /huge: too large/],
      [{ input: file("a.pub") }, /a\.pub: line 1: not Intel HEX/],
      [{ target: "sim" }, /built\.hex: line 1: the simulator runs a JavaScript bundle/],
      [{ firmwareVersion: "1.05" }, /"1\.05" is no version/],
      [{ target: "sim", input: undefined, out: file("absent/x") }, /Cannot write/],
    ]) {
      assert.throws(() => packChip("another program", options), refusal(message));
    }
    assert.throws(() => inspect(file("built.hex")), refusal(/line 1: not a \.cyacd file/));
  });

  for (const target of ["sim", "nrf52840"]) {
    it(`still open a file of format 1 for ${target}`, () => {
      const { lines, passed } = inspect(fixture(`${target}-format-1.cyacd`), fixture("owner.pub"));
      assert.match(lines.join("\n"), new RegExp(`^Target: +${target} .*\nVersion: +3\\.4\n`));
      assert.ok(passed);
    });
  }
});
