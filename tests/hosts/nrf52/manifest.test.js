// Without the SDKs nothing builds the image, so these tests catch what would break that build.
import assert from "node:assert/strict";
import path from "node:path";
import { filesUnder, read } from "./sources.js";

const HOST = "hosts/nrf52";

/** The name that a manifest in `folder` gives a source file, if it has the file at all. */
function moduleNameOf(file, folder) {
  const { modules } = JSON.parse(read(path.posix.join(folder, "manifest.json")));
  const { dir, name } = path.posix.parse(file);
  const matches = (source) => [name, "*"].some((last) => path.join(folder, source) === path.join(dir, last));
  const target = Object.keys(modules).find((key) => key !== "~" && [modules[key]].flat().some(matches));
  return target?.replace("*", name);
}

describe("the image's manifests", () => {
  it("name every file of the firmware as the disk does, so that relative imports work", () => {
    for (const file of ["main.ts", ...filesUnder("modules", ".ts")]) {
      assert.equal(moduleNameOf(file, "."), file.slice(0, -".ts".length), `${file} in manifest.json`);
    }
  });

  it("name every binding", () => {
    for (const file of filesUnder(HOST, ".ts").filter((name) => !name.endsWith(".d.ts"))) {
      const expected = file === `${HOST}/board.ts` ? "board" : file.slice(0, -".ts".length);
      assert.equal(moduleNameOf(file, HOST), expected, `${file} in ${HOST}/manifest.json`);
    }
  });

  it("build every C file, under a name of its own", () => {
    const files = filesUnder(HOST, ".c");
    const standIns = `${HOST}/engine/platform`;
    const missed = files.filter((file) => path.posix.dirname(file) !== standIns && !moduleNameOf(file, HOST));
    assert.deepEqual(missed, []);
    assert.equal(new Set(files.map((file) => path.basename(file))).size, files.length);
  });

  for (const file of filesUnder(`${HOST}/boards`, "manifest.json")) {
    it(`give each signal its own pin in ${file}, as the wiring table has it`, () => {
      const { pin } = JSON.parse(read(file)).defines;
      assert.deepEqual(Object.keys(pin).sort(), ["bcts", "cts", "manufacture", "rts", "rx", "tx", "wakeup"]);
      assert.equal(new Set(Object.values(pin)).size, 7);

      const rows = read("docs/reference/boards.md").split("\n");
      for (const [signal, number] of Object.entries(pin)) {
        const row = rows.find((line) => new RegExp(`^\\| (UART_)?${signal} `, "i").test(line));
        assert.ok(row?.includes(`P${number >> 5}.${String(number % 32).padStart(2, "0")}`), `${signal} in: ${row}`);
      }
    });
  }
});
