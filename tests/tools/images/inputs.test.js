import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { parsePrivateKey, parsePublicKey } from "../../../hosts/desktop/boot/pem-keys.js";
import { decodeText } from "../../../tools/images/text.js";
import { inspect } from "../../../tools/images/inspect.js";
import { publicKeySetting } from "../../../tools/images/keys.js";
import { pack } from "../../../tools/images/pack.js";
import { keyPair, refusal, scratchDirectory } from "../../support/images.js";
import { runCli } from "../../support/world.js";

const BUNDLE = "var firmware = { startFirmware() {} };";
const { key, privatePem, publicKey } = keyPair();

describe("a PEM key", () => {
  for (const [form, change] of Object.entries({
    "on one line": (pem) => pem.replaceAll("\n", ""),
    "with spaces for its line ends": (pem) => pem.replaceAll("\n", " "),
    "with \\n spelt out": (pem) => pem.replaceAll("\n", "\\n"),
    "in JSON, with CR LF": (pem) => JSON.stringify({ key: pem.replaceAll("\n", "\r\n") }),
    "in a variable": (pem) => `KEY="${pem.trim()}"`,
    "as strings of C": (pem) => pem.replace(/.+/g, '  "$&\\n" \\'),
    "after the public key": (pem) => publicKey + pem,
    "after the private key": (pem) => privatePem + pem,
  })) {
    it(`is read ${form}`, () => {
      assert.ok(parsePrivateKey(change(privatePem)).equals(key));
      assert.equal(publicKeySetting(parsePublicKey(change(publicKey))), publicKeySetting(key));
    });
  }

  it("is told from DER", () => {
    const der = decodeText(key.export({ type: "pkcs8", format: "der" }));
    assert.throws(() => parsePrivateKey(der), refusal(/if it is DER, `openssl pkey -inform DER`/));
  });
});

describe("a key from ssh-keygen", () => {
  const file = scratchDirectory();
  const sshKeygen = (...words) => spawnSync("ssh-keygen", ["-q", ...words]);
  const make = (name, ...words) => sshKeygen("-f", file(name), ...words);
  const packWith = (name) => pack({ target: "sim", key: file(name), input: file("b.js"), out: file("a.cyacd") });

  before(function () {
    if (make("id", "-t", "ecdsa", "-N", "").error) this.skip();
    writeFileSync(file("b.js"), BUNDLE);
  });

  it("signs, and its public half checks, as OpenSSH's own export does", () => {
    packWith("id");
    writeFileSync(file("id.pem"), sshKeygen("-e", "-m", "PKCS8", "-f", file("id.pub")).stdout);
    for (const name of ["id.pub", "id.pem"]) assert.ok(inspect(file("a.cyacd"), file(name)).passed);
    assert.deepEqual(inspect(file("id.pub")), inspect(file("id.pem")));
  });

  it("is refused for its true cause, and the cure works", () => {
    make("ed", "-t", "ed25519", "-N", "");
    assert.throws(() => packWith("ed"), refusal(/line 1: the key is of kind "ssh-ed25519"/));
    assert.throws(() => inspect(file("ed.pub")), refusal(/of kind "ssh-ed25519"/));
    make("locked", "-t", "ecdsa", "-a", "1", "-N", "some words");
    assert.throws(() => packWith("locked"), refusal(/has a passphrase; .*ssh-keygen -p -N ""/));
    make("locked", "-p", "-P", "some words", "-N", "");
    assert.match(packWith("locked")[0], /^Wrote/);
  });
});

describe("text", () => {
  it("is read in UTF-8, UTF-16 and UTF-32, with a mark or without", () => {
    for (const text of ["ab ° \u{1f600}", "\ufeffab ° \u{1f600}"]) {
      const utf16 = () => Buffer.from(text, "utf16le");
      const utf32 = () => Buffer.from(Uint32Array.from(text, (char) => char.codePointAt(0)).buffer);
      for (const bytes of [Buffer.from(text), utf16(), utf16().swap16(), utf32(), utf32().swap32()]) {
        assert.equal(decodeText(bytes), "ab ° \u{1f600}");
      }
    }
  });
});

describe("pack's and inspect's inputs", () => {
  const file = scratchDirectory();
  const run = (...words) => runCli(words);
  const packFile = (target, input) => pack({ target, key: file("a.key"), input, out: file("a.cyacd") });
  function holding(content) {
    writeFileSync(file("input"), content);
    return file("input");
  }

  before(() => writeFileSync(file("a.key"), privatePem));

  it("must be a firmware, for the simulator", () => {
    for (const script of ["console.log(1)", `// ${BUNDLE}`, `{ let firmware = { startFirmware }; }`, "var firmware;"]) {
      assert.throws(() => packFile("sim", holding(script)), refusal(/this script is no firmware/));
    }
    const legacy = Buffer.from(`${BUNDLE}\nvar unit = "°C";`, "latin1");
    assert.throws(() => packFile("sim", holding(legacy)), refusal(/line 2: .* save the file as UTF-8/));
    assert.ok(!existsSync(file("a.cyacd")));
  });

  it("are named for what they are", () => {
    for (const [content, kind] of [
      [Buffer.from("5546320a57515d9e00200000", "hex"), "a UF2 file: .*\\.hex file"],
      ["\x7fELF\x01\x01", "an ELF file: .*\\.hex file"],
      ["PK\x03\x04", "a ZIP archive: unpack"],
    ]) {
      const message = refusal(new RegExp(`It is ${kind}`));
      assert.throws(() => packFile("nrf52840", holding(content)), message);
      assert.throws(() => inspect(file("input")), message);
    }
  });

  it("are refused when empty, endless or a folder", () => {
    const inputs = [
      [holding(""), /empty/],
      [file(""), /Cannot read/],
      ...(existsSync("/dev/zero") ? [["/dev/zero", /too large/]] : []),
    ];
    for (const [input, message] of inputs) {
      for (const target of ["sim", "nrf52840"]) assert.throws(() => packFile(target, input), refusal(message));
      assert.throws(() => pack({ target: "sim", key: input, out: file("a.cyacd") }), refusal(message));
      assert.throws(() => inspect(input), refusal(message));
      assert.throws(() => inspect(file("a.cyacd"), input), refusal(message));
    }
  });

  it("leave another private key alone", () => {
    const other = keyPair().privatePem;
    const options = { target: "sim", key: file("a.key"), out: holding(other) };
    assert.throws(() => pack(options), refusal(/would overwrite a private key/));
    assert.equal(readFileSync(file("input"), "utf8"), other);
  });

  it("take --version as the firmware's, while the package still tells its own", () => {
    const flags = ["--target", "sim", "--key", file("a.key"), "--input", holding(BUNDLE), "--out", file("v.cyacd")];
    assert.match(run("pack", "--version", "1.2", ...flags).stdout, /^Wrote .* version 1\.2 for sim/);
    for (const words of [["--version"], ["pack", "--version"]]) assert.match(run(...words).stdout, /^\d+\.\d+\.\d+\n$/);
    const { status, stderr } = run("keygen", file("new"), "--version");
    assert.deepEqual([status, stderr.split("\n")[0]], [1, "error: unknown option '--version'"]);
  });
});
