import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import path from "node:path";
import * as map from "../../../../hosts/desktop/boot/flash-map.js";
import { pendingBytes, resumeInstall } from "../../../../hosts/desktop/boot/installer.js";
import { encodeRecord } from "../../../../modules/update/record.js";
import { noise, scratchDirectory } from "../../../support/images.js";

const INSTALLER = path.resolve(import.meta.dirname, "../../../../hosts/nrf52/installer");
const PAGE = 4096;
const PAYLOAD_BYTES = 2 * PAGE + 100;
const { BANK, BANK_BYTES, FLASH_BYTES, FLASH_LAYOUT } = map;

describe("the chip's installer, on fake flash", () => {
  const inScratch = scratchDirectory();
  const run = (...words) => JSON.parse(execFileSync(inScratch("trials"), words.map(String)));

  before(function () {
    const sources = ["fake-flash.c", "installer-trials.c"].map((name) => path.join(import.meta.dirname, name));
    const flags = ["-std=c11", "-O2", "-Wall", "-Wextra", "-Werror", "-I", INSTALLER, "-o", inScratch("trials")];
    const { error, status, stderr } = spawnSync("cc", [...flags, ...sources, path.join(INSTALLER, "install.c")]);
    if (error && !process.env.CI) {
      console.log("    skipped: needs a C compiler, as cc");
      this.skip();
    }
    assert.equal(status, 0, String(error ?? stderr));
  });

  for (const trouble of ["cuts", "failures"]) {
    it(`installs a good firmware despite ${trouble}, tried at every operation`, () => {
      const { operations, ...endings } = run(trouble, PAYLOAD_BYTES, "good");
      assert.deepEqual(endings, { old: 0, new: operations });
    });

    it(`rolls a bad firmware back despite ${trouble}, tried at every operation`, () => {
      const { operations, ...endings } = run(trouble, PAYLOAD_BYTES, "bad");
      assert.deepEqual(endings, { old: operations, new: 0 });
    });
  }

  it("gets through a full bank though every start is cut short", () => {
    assert.equal(run("brownouts", BANK_BYTES, "good").new, 20);
    assert.equal(run("brownouts", BANK_BYTES, "bad").old, 20);
  });

  it("keeps the old firmware if a page cannot be saved", () => {
    const { old, new: installed } = run("wear", PAYLOAD_BYTES, "good");
    assert.deepEqual([old, installed], [3, 0]);
  });

  it("copies each page in use twice, and no other", () => {
    const { operations } = run("wear", 4 * PAGE, "good");
    assert.ok(operations > 7 * 1024 && operations < 8 * 1024, `${operations} operations`);
  });

  it("agrees with the simulator's installer, from every point of an install and a rollback", () => {
    const digest = (cells) => createHash("sha256").update(cells).digest("hex");
    const cells = stagedFlash();
    let points = 0;
    while (pendingBytes(reader(cells))) {
      for (const operation of resumeInstall(reader(cells))) {
        const torn = Buffer.from(cells);
        apply(torn, operation, 0.5);
        const byChip = execFileSync(inScratch("trials"), ["start"], { input: torn, maxBuffer: 2 * FLASH_BYTES });
        for (const each of resumeInstall(reader(torn))) apply(torn, each);
        assert.equal(digest(torn), digest(byChip), `after a cut at operation ${points}`);
        apply(cells, operation);
        points++;
      }
    }
    assert.ok(points > 80, `${points} points`);
  });
});

describe("the flash map", () => {
  it("is the same in C, in the linker script and in the simulator", () => {
    const text = ["flash_map.h", "../image.ld"].map((name) => readFileSync(path.join(INSTALLER, name))).join();
    const expected = {
      "#define BANK_ADDRESS": BANK,
      "#define BANK_BYTES": BANK_BYTES,
      "#define STAGING_ADDRESS": FLASH_LAYOUT.staging,
      "#define RECORD_ADDRESS": FLASH_LAYOUT.updateState,
      "#define JOURNAL_ADDRESS": FLASH_LAYOUT.updateState + PAGE,
      "FLASH \\(rx\\) : ORIGIN =": BANK,
      "FLASH \\(rx\\) : .* LENGTH =": BANK_BYTES,
      "flash_staging =": FLASH_LAYOUT.staging,
      "flash_staging_bytes =": FLASH_LAYOUT.stagingBytes,
      "flash_update_state =": FLASH_LAYOUT.updateState,
      "flash_settings =": FLASH_LAYOUT.settings,
    };
    for (const [name, value] of Object.entries(expected)) {
      assert.equal(Number(new RegExp(`${name} (0x[0-9A-F]+)`).exec(text)?.[1]), value, name);
    }
  });
});

function stagedFlash() {
  const cells = Buffer.alloc(FLASH_BYTES, 0xff);
  cells.set(noise(3 * PAGE, "old"), BANK);
  cells.set(noise(4 * PAGE, "new"), FLASH_LAYOUT.staging);
  cells.set(encodeRecord({ phase: "installing", payloadBytes: PAGE + 100 }), FLASH_LAYOUT.updateState);
  return cells;
}

function reader(cells) {
  return { read: (address, length) => Uint8Array.from(cells.subarray(address, address + length)) };
}

function apply(cells, { kind, address, bytes }, part = 1) {
  if (kind === "erase") cells.fill(0xff, address, address + PAGE * part);
  else for (let index = 0; index < bytes.length * part; index++) cells[address + index] &= bytes[index];
}
