import assert from "node:assert/strict";
import fs, { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { flash } from "../../../../tools/images/flash/flash.js";
import { parseIntelHex } from "../../../../tools/images/intel-hex.js";
import { fixture, intelHex, keyPair, noise, refusal } from "../../../support/images.js";
import { runCli, useCleanUp, useFiles } from "../../../support/world.js";
import { imageParts, infoText, JLINK_FILES, makeDrive, softDeviceParts, uf2Files, writeHex } from "./support.js";

/** From address to byte. */
const bytesAt = (parts) =>
  new Map(parts.flatMap(([start, bytes]) => Array.from(bytes, (byte, at) => [start + at, byte])));
const readHex = (path) => parseIntelHex(readFileSync(path, "latin1")).map(({ address, data }) => [address, data]);

/** Takes a UF2 file as Adafruit's bootloader does. */
function readUf2(path) {
  const file = readFileSync(path);
  return Array.from({ length: file.length / 512 }, (_, number) => {
    const block = file.subarray(512 * number);
    const words = [0, 4, 8, 16, 20, 24, 28, 508].map((at) => block.readUInt32LE(at));
    assert.deepEqual(words, [0x0a324655, 0x9e5d5157, 0x2000, 256, number, file.length / 512, 0xada52840, 0x0ab16f30]);
    assert.equal(block.readUInt32LE(12) % 256, 0);
    return [block.readUInt32LE(12), block.subarray(32, 32 + 256)];
  });
}

describe("flash", () => {
  const later = useCleanUp();
  const file = useFiles(later);
  const image = (options) => writeHex(file("image.hex"), imageParts(options));
  const softDevice = (options) => writeHex(file("s140.hex"), softDeviceParts(options));
  const bootloader = (info) => makeDrive(file("BOOT"), uf2Files(info));
  const jLink = () => makeDrive(file("JLINK"), JLINK_FILES);

  function assertRefused(path, options, message) {
    const before = readdirSync(options.drive);
    assert.throws(() => flash(path, options), refusal(message));
    assert.deepEqual(readdirSync(options.drive), before);
  }

  describe("on a UF2 bootloader's drive", () => {
    it("copies the installer and the firmware, with the rest of their blocks erased", () => {
      const drive = bootloader();
      const { lines, warnings } = flash(image(), {}, () => [file("nothing"), drive]);
      assert.equal(lines[0], `Copied to ${drive} (Seeed XIAO nRF52840): version 2.5 for the board "xiao", as UF2.`);
      assert.deepEqual(warnings, []);
      const [flashed, built] = [bytesAt(readUf2(join(drive, "HF-BL100.UF2"))), bytesAt(imageParts())];
      assert.equal(flashed.size, (2 + 0x82) * 256);
      assert.ok([...built.keys()].every((address) => flashed.has(address)));
      assert.ok([...flashed].every(([address, byte]) => byte === (built.get(address) ?? 0xff)));
    });

    it("never writes a SoftDevice", () => {
      const drive = bootloader();
      const { warnings } = flash(writeHex(file("merged.hex"), [...softDeviceParts(), ...imageParts()]), { drive });
      assert.match(String(warnings), /the SoftDevice is left out/);
      assert.equal(readUf2(join(drive, "HF-BL100.UF2"))[0][0], 0x27000);
    });

    it("reads INFO_UF2.TXT as each release of the bootloader writes it", () => {
      for (const text of [
        infoText({ id: "nRF52840-SeeedXiao-v1", softDevice: "SoftDevice: S140 7.3.0" }),
        infoText({ softDevice: "Bootloader: s140 7.0.1" }).replaceAll("\r", ""),
        `${infoText()}\0\0\0`,
      ]) {
        assert.deepEqual(flash(image(), { drive: makeDrive(file("BOOT"), { "info_uf2.txt": text }) }).warnings, []);
      }
    });

    it("refuses another chip or SoftDevice, even by force", () => {
      for (const [info, message] of [
        [{ model: "Seeed XIAO RP2040", id: "RPI-RP2", softDevice: "" }, /another chip, RP2040\. Connect a board with/],
        [{ model: "Feather", id: "nRF52833-Feather-revA" }, /another chip, nRF52833/],
        [{ softDevice: "SoftDevice: S140 version 6.1.1" }, /S140 version 6\.1\.1, .*Install .* S140 version 7/],
        [{ softDevice: "SoftDevice: S340 7.0.1" }, /S340 version 7\.0\.1, on which the firmware cannot run/],
        [{ softDevice: "SoftDevice: not found" }, /has no SoftDevice\. Install/],
      ]) {
        assertRefused(image(), { drive: bootloader(info), force: true }, message);
      }
    });

    it("takes a bootloader that does not name its chip or SoftDevice only by force", () => {
      for (const [info, message] of [
        [{ model: "WisBlock", id: "WisBlock-Board" }, /does not say .* that its chip is an nRF52840/],
        [{ model: "Own", id: "nRF52840-Own", softDevice: "" }, /does not say .* that it has the SoftDevice/],
      ]) {
        const [own, drive] = [image({ board: "own" }), bootloader(info)];
        assertRefused(own, { drive }, message);
        assert.match(String(flash(own, { drive, force: true }).warnings), message);
      }
    });
  });

  describe("on a J-Link's drive", () => {
    it("copies one HEX with exactly the SoftDevice and the image, in order", () => {
      const drive = jLink();
      const { lines } = flash(image({ board: "dk" }), { drive, softdevice: softDevice() });
      assert.match(lines[0], /"dk", merged with S140 version 7\.2\.0\.$/);
      const expected = bytesAt([...softDeviceParts(), ...imageParts({ board: "dk" })]);
      assert.deepEqual([...bytesAt(readHex(join(drive, "HF-BL100.HEX")))], [...expected]);
    });

    it("needs a SoftDevice, unless the image has been merged with one", () => {
      const [dk, drive] = [image({ board: "dk" }), jLink()];
      assertRefused(dk, { drive }, /add --softdevice FILE\. Nordic's nRF5 SDK 17 has it in/);
      flash(dk, { out: file("merged.hex"), softdevice: softDevice() });
      flash(file("merged.hex"), { drive });
      assert.deepEqual(readFileSync(join(drive, "HF-BL100.HEX")), readFileSync(file("merged.hex")));
    });

    it("refuses whatever is not S140 version 7, whole and alone", () => {
      const [dk, drive] = [image({ board: "dk" }), jLink()];
      for (const [parts, message] of [
        [softDeviceParts({ id: 132 }), /sd\.hex: it holds S132 version 7\.2\.0, and the firmware needs S140 version 7/],
        [softDeviceParts({ version: 6_001_001 }), /it holds S140 version 6\.1\.1/],
        [softDeviceParts().slice(1), /lacks the boot record/],
        [[...softDeviceParts(), [0x27000, noise(16)]], /line \d+: data at 0x27000 is no part of the SoftDevice/],
        [imageParts(), /sd\.hex: not a SoftDevice/],
      ]) {
        assertRefused(dk, { drive, softdevice: writeHex(file("sd.hex"), parts) }, message);
      }
    });
  });

  it("refuses another board's image, unless by force", () => {
    const feather = makeDrive(file("FEATHER"), uf2Files({ model: "Feather nRF52840", id: "nRF52840-Feather-revD" }));
    for (const [board, drive, message] of [
      [
        "dk",
        bootloader(),
        /for the board "dk", and .*BOOT is another \(Seeed XIAO nRF52840\)\. Build with .*boards\/xiao/,
      ],
      ["xiao", jLink(), /for the board "xiao", .*Build with .*boards\/dk/],
      ["own", bootloader(), /for the board "own"/],
      ["xiao", feather, /Add a board with its pins/],
    ]) {
      const options = { drive, softdevice: softDevice() };
      assertRefused(image({ board }), options, message);
      assert.match(flash(image({ board }), { ...options, force: true }).warnings[0], message);
    }
    assert.deepEqual(flash(image({ board: "own" }), { drive: feather }).warnings, []);
  });

  it("warns of an image that has no update key, or does not name its board", () => {
    for (const options of [{ drive: bootloader() }, { out: file("out.uf2") }]) {
      assert.match(String(flash(image({ key: "" }), options).warnings), /^Warning: this image has no update key/);
    }
    assert.match(String(flash(image({ board: "" }), { drive: bootloader() }).warnings), /does not name its board/);
  });

  it("says what is wrong with a file that is no built image", () => {
    const [installer, firmware] = imageParts();
    flash(image(), { out: file("image.uf2") });
    for (const [content, message] of [
      ["", /bad: the file is empty/],
      [readFileSync(file("image.uf2")), /It is a UF2 file: give the \.hex file/],
      [readFileSync(fixture("sim-format-1.cyacd")), /It is a \.cyacd update file/],
      [intelHex(...imageParts()).slice(0, -12), /truncated/],
      [intelHex(...softDeviceParts()), /this is the SoftDevice, which goes after --softdevice/],
      [intelHex(firmware), /lacks the installer at 0x27000/],
      [intelHex(installer, installer, firmware), /0x27000 already has data/],
      [intelHex(installer, [firmware[0], noise(64)]), /not this firmware/],
      [intelHex(installer, firmware, [0xf4000, noise(16)]), /data at 0xF4000 reaches past/],
      [Buffer.alloc(9 << 20, ":"), /too large/],
    ]) {
      writeFileSync(file("bad"), content);
      assertRefused(file("bad"), { drive: bootloader() }, message);
    }
  });

  it("with --out only converts, and replaces no file of another kind", () => {
    const drive = bootloader();
    for (let turn = 0; turn < 2; turn++) flash(image(), { out: file("out.uf2") }, assert.fail);
    flash(image(), { drive });
    assert.deepEqual(readFileSync(file("out.uf2")), readFileSync(join(drive, "HF-BL100.UF2")));

    writeFileSync(file("key.uf2"), keyPair().privatePem);
    writeFileSync(file("notes.hex"), "mine");
    const options = { softdevice: softDevice() };
    for (const name of ["key.uf2", "notes.hex", "image.hex", "s140.hex"]) {
      const before = readFileSync(file(name));
      assert.throws(() => flash(file("image.hex"), { ...options, out: file(name) }), refusal(/that would overwrite/));
      assert.deepEqual(readFileSync(file(name)), before);
    }
  });

  it("tells a board that restarts at the last block from a drive that fails", () => {
    const [path, drive, { fsyncSync }] = [image(), bootloader(), fs];
    later(() => (Object.assign(fs, { fsyncSync }), syncBuiltinESMExports()));
    function failWith(code) {
      fs.fsyncSync = () => assert.fail(Object.assign(new Error(code), { code }));
      syncBuiltinESMExports();
    }
    failWith("EIO");
    assert.match(flash(path, { drive }).lines[1], /^The drive went away before it confirmed the end/);
    failWith("ENOSPC");
    assert.throws(() => flash(path, { drive }), refusal(/^Cannot write .*HF-BL100\.UF2: ENOSPC/));
  });

  it("is a command, whose exit status tells", () => {
    const drive = bootloader();
    const refused = runCli(["flash", image({ board: "dk" }), "--drive", drive]);
    assert.deepEqual([refused.status, existsSync(join(drive, "HF-BL100.UF2"))], [1, false]);
    assert.match(refused.stderr, /^error: this image is for the board "dk"/);
    const { status, stdout } = runCli(["flash", image({ key: "" }), "--drive", drive]);
    assert.deepEqual([status, existsSync(join(drive, "HF-BL100.UF2"))], [0, true]);
    assert.match(stdout, /^Copied to .*\nThe board restarts.*\nWarning: this image has no update key/);
  });
});
