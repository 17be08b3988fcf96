// The staging area as rows that can be written in any order, any number of times.
// Row 0 ends the first page, so that the payload starts on a page boundary, as it will in the running bank.
import { FLASH_PAGE_BYTES, type Board, type Flash } from "../board.js";
import { eraseChecked, isBlank, sameWords, writeChecked, type Done } from "../storage/flash.js";
import { decodeHeader, IMAGE_FORMAT, ROW_BYTES, ROWS_PER_PAGE, SIGNATURE_BYTES, SILICON_IDS } from "./header.js";

/** The most that a board writes at once. */
const WRITE_BYTES = 256;

export class Staging {
  readonly lastRow: number;
  /** Pages 1 to this one came from `writePage`, and no row has changed since. A stream resumes after them. */
  pagesHeld = 0;
  readonly #board: Board;
  readonly #flash: Flash;
  /** For each page, whether this start has erased it. An erase that was cut short can read as blank too. */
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
    if (sameWords(present, bytes)) return finish(true);
    this.pagesHeld = 0;
    if (this.#erased[page] && isBlank(present)) writeChecked(this.#flash, this.#addressOf(row), bytes, finish);
    else this.#rewritePage(row, bytes, finish);
  }

  /**
   * Replaces a page of the payload with the start of `bytes`. It takes the board's word for success, since comparing
   * a page in XS takes longer than writing it, and the signature covers every byte.
   */
  writePage(page: number, bytes: Uint8Array, done: Done): void {
    const address = this.#flash.layout.staging + page * FLASH_PAGE_BYTES;
    let offset = 0;
    const writeNext = (succeeded: boolean): void => {
      if (succeeded && offset < FLASH_PAGE_BYTES) {
        const start = offset;
        offset += WRITE_BYTES;
        return this.#flash.write(address + start, bytes.subarray(start, offset), writeNext);
      }
      this.#received.fill(succeeded ? 1 : 0, (page - 1) * ROWS_PER_PAGE + 1, page * ROWS_PER_PAGE + 1);
      this.pagesHeld = succeeded ? page : page - 1;
      done(succeeded);
    };
    // Blank rows are written too, so a row that changes later needs a new erase.
    this.#erased[page] = 0;
    this.#flash.erase(address, writeNext);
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
