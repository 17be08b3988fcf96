// The staging area as rows that can be written in any order, any number of times.
// Row 0 ends the first page, so that the payload starts on a page boundary, as it will in the running bank.
import { FLASH_PAGE_BYTES, type Board, type Flash } from "../board.js";
import { eraseChecked, isBlank, sameWords, writeChecked, type Done } from "../storage/flash.js";
import { decodeHeader, IMAGE_FORMAT, ROW_BYTES, SIGNATURE_BYTES, SILICON_IDS } from "./header.js";

const ROWS_PER_PAGE = FLASH_PAGE_BYTES / ROW_BYTES;

export class Staging {
  readonly lastRow: number;
  readonly #board: Board;
  readonly #flash: Flash;
  /** For each page, whether this start has erased it. One that only reads blank may come from a torn erase. */
  readonly #erased: Uint8Array;
  /** For each row, whether it came since `startOver`. Only those rows outlive an erase of their page. */
  readonly #received: Uint8Array;

  constructor(board: Board) {
    const { stagingBytes } = board.flash.layout;
    this.lastRow = (stagingBytes - FLASH_PAGE_BYTES) / ROW_BYTES;
    this.#board = board;
    this.#flash = board.flash;
    this.#erased = new Uint8Array(stagingBytes / FLASH_PAGE_BYTES);
    this.#received = new Uint8Array(this.lastRow + 1);
  }

  /** Lets another image take the place of what came so far, for one erase a page rather than one a row. */
  startOver(): void {
    this.#received.fill(0);
  }

  read(row: number): Uint8Array {
    return this.#flash.read(this.#addressOf(row), ROW_BYTES);
  }

  write(row: number, bytes: Uint8Array, done: Done): void {
    const page = this.#pageOf(row);
    const present = this.read(row);
    const finish = (succeeded: boolean): void => {
      if (succeeded) this.#received[row] = 1;
      else this.#erased[page] = 0;
      done(succeeded);
    };
    if (sameWords(present, bytes)) finish(true);
    else if (this.#erased[page] && isBlank(present)) writeChecked(this.#flash, this.#addressOf(row), bytes, finish);
    else this.#rewritePage(row, bytes, finish);
  }

  /** The payload's length if the rows hold a whole image for this board, signed with its key; otherwise 0. */
  verify(): number {
    const header = this.read(0);
    const manifest = decodeHeader(header);
    if (manifest?.format !== IMAGE_FORMAT || manifest.siliconId !== SILICON_IDS[this.#board.target]) return 0;
    const { payloadBytes } = manifest;
    if (payloadBytes % 4 !== 0 || payloadBytes > this.lastRow * ROW_BYTES) return 0;
    const isSigned = this.#board.crypto.verify(
      this.#addressOf(0) + SIGNATURE_BYTES,
      ROW_BYTES - SIGNATURE_BYTES + payloadBytes,
      header.slice(0, SIGNATURE_BYTES),
    );
    return isSigned ? payloadBytes : 0;
  }

  #rewritePage(row: number, bytes: Uint8Array, done: Done): void {
    const page = this.#pageOf(row);
    const lastOfPage = page * ROWS_PER_PAGE;
    const rows = [{ row, bytes }];
    for (let other = Math.max(0, lastOfPage - ROWS_PER_PAGE + 1); other <= lastOfPage; other++) {
      if (other !== row && this.#received[other]) rows.push({ row: other, bytes: this.read(other) });
    }
    // A blank row is left unwritten, so that its words keep both their writes.
    const waiting = rows.filter((each) => !isBlank(each.bytes));
    const writeNext = (succeeded: boolean): void => {
      const next = waiting.pop();
      if (succeeded && next) writeChecked(this.#flash, this.#addressOf(next.row), next.bytes, writeNext);
      else done(succeeded);
    };
    this.#erased[page] = 1;
    eraseChecked(this.#flash, this.#flash.layout.staging + page * FLASH_PAGE_BYTES, writeNext);
  }

  #addressOf(row: number): number {
    return this.#flash.layout.staging + FLASH_PAGE_BYTES + (row - 1) * ROW_BYTES;
  }

  #pageOf(row: number): number {
    return Math.ceil(row / ROWS_PER_PAGE);
  }
}
