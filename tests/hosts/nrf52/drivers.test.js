import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { FLASH_PAGE_BYTES, UART_BACKLOG_BYTES, UART_QUEUE_BYTES } from "../../../modules/board.js";
import { filesUnder, read, ROOT } from "./sources.js";

const namesIn = (files, pattern) =>
  files.flatMap((file) => [...read(file).matchAll(pattern)].map(([, name]) => name)).sort();

const definedIn = (file, name) =>
  Number(read(`hosts/nrf52/drivers/${file}`).match(new RegExp(`^#define ${name} (\\d+)`, "m"))?.[1]);

describe("the nRF52840's C", () => {
  it("has exactly the functions that the bindings name", () => {
    const bound = namesIn(filesUnder("hosts/nrf52", ".ts"), /"(xs_\w+)"/g);
    assert.ok(bound.length > 0);
    assert.deepEqual(namesIn(filesUnder("hosts/nrf52", ".c"), /^void (xs_\w+)\(/gm), bound);
  });

  it("uses only property names that the board interface or the language has", () => {
    const contract = read("modules/board.ts");
    const used = namesIn(filesUnder("hosts/nrf52", ".c"), /\bxsID_(\w+)/g);
    assert.ok(used.length > 0);
    const unknown = used.filter(
      (name) => !(name in globalThis) && !new RegExp(`^  (readonly )?${name}[(:]`, "m").test(contract),
    );
    assert.deepEqual(unknown, []);
  });

  it("has the sizes that the board interface promises", () => {
    assert.equal(definedIn("uart/transmitter.c", "QUEUE_BYTES"), UART_QUEUE_BYTES);
    assert.equal(definedIn("uart/backlog.c", "MAX_OFFER_BYTES"), UART_BACKLOG_BYTES);
    assert.equal(definedIn("system/flash.c", "PAGE_BYTES"), FLASH_PAGE_BYTES);
  });

  it("is formatted, as is all other C", function () {
    const files = ["hosts", "tests"].flatMap((folder) => filesUnder(folder, ".c", ".h"));
    const { error, status, stderr } = spawnSync("clang-format", ["--dry-run", "-Werror", ...files], { cwd: ROOT });
    if (error && !process.env.CI) {
      console.log("    skipped: needs clang-format");
      this.skip();
    }
    assert.equal(status, 0, String(error ?? stderr));
  });
});
