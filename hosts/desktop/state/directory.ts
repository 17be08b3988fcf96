import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { FLASH_PAGE_BYTES } from "../../../modules/board.js";
import { messageOf, UserError } from "../base/errors.js";
import type { FlashStore } from "../chip/flash.js";
import { lockDirectory } from "./lock.js";

const FORMAT_FILE = "hf-bl100-state";
const FORMAT = "1";
const MAX_FORMAT_FILE_BYTES = 1024;
const PAGE_FILE = /^flash-([0-9a-f]{5})\.bin$/;

/**
 * The flash in a directory: a file that holds the format's version, and a file for each page that is not blank.
 * A file is only ever replaced whole, so a process that is killed leaves each operation done or not begun.
 */
export class StateDirectory implements FlashStore {
  readonly #path: string;
  #unlock: (() => void) | undefined;

  constructor(path: string) {
    if (!path) throw new UserError("the state directory needs a name");
    this.#path = resolve(path);
    try {
      this.#withUserErrors(() => {
        makeDirectory(this.#path);
        this.#unlock = lockDirectory(this.#path);
        this.#checkFormat();
      });
    } catch (error) {
      this.close();
      throw error;
    }
  }

  load(cells: Uint8Array): void {
    this.#withUserErrors(() => {
      for (const name of readdirSync(this.#path)) {
        const address = parseInt(PAGE_FILE.exec(name)?.[1] ?? "", 16);
        if (Number.isNaN(address)) continue;
        const file = join(this.#path, name);
        if (address % FLASH_PAGE_BYTES || statSync(file).size !== FLASH_PAGE_BYTES) {
          throw new UserError(`${file} is not a page of flash: restore it, or delete it to leave the page blank`);
        }
        cells.set(readFileSync(file), address);
      }
    });
  }

  savePage(address: number, page: Uint8Array): void {
    const name = `flash-${address.toString(16).padStart(5, "0")}.bin`;
    this.#withUserErrors(() => {
      if (page.every((byte) => byte === 0xff)) rmSync(join(this.#path, name), { force: true });
      else this.#replace(name, page);
    });
  }

  close(): void {
    this.#unlock?.();
    this.#unlock = undefined;
  }

  #checkFormat(): void {
    const file = join(this.#path, FORMAT_FILE);
    if (!existsSync(file)) return this.#replace(FORMAT_FILE, `${FORMAT}\n`);
    const stat = statSync(file);
    if (!stat.isFile() || stat.size > MAX_FORMAT_FILE_BYTES) {
      throw new UserError(`${file} should be a small file that holds "${FORMAT}": restore it, or delete it`);
    }
    if (readFileSync(file, "utf8").trim() !== FORMAT) {
      throw new UserError(`${this.#path} is not in format ${FORMAT}: a newer hf-bl100 may have written it`);
    }
  }

  #replace(name: string, content: Uint8Array | string): void {
    const draft = join(this.#path, `${FORMAT_FILE}.draft`);
    writeFileSync(draft, content);
    renameSync(draft, join(this.#path, name));
  }

  #withUserErrors(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (error instanceof UserError) throw error;
      throw new UserError(`cannot keep state in ${this.#path}: ${messageOf(error)}`, { cause: error });
    }
  }
}

/** Node's own `recursive` never returns where a parent exists but takes no directory, as under /proc. */
function makeDirectory(path: string): void {
  if (!existsSync(dirname(path)) && dirname(path) !== path) makeDirectory(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    if (!existsSync(path)) throw error;
  }
}
