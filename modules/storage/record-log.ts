// Keeps a record in two pages of flash. Each change appends a whole new record, and only the page without
// the newest one is ever erased, so a power cut leaves the old content or the new.
import type { Flash } from "../board.js";
import { FLASH_PAGE_BYTES } from "../board.js";
import type { Done } from "./flash.js";
import { eraseChecked, isBlank, writeChecked } from "./flash.js";
import type { RecordFormat } from "./record.js";
import { contentOf, frameRecord, sequenceOf } from "./record.js";

const LOG_BYTES = 2 * FLASH_PAGE_BYTES;
const MAX_WRITE_BYTES = 256;
const SLOTS_TO_TRY = 3;

export class RecordLog {
  /** Whether a change is under way. */
  busy = false;
  private readonly flash: Flash;
  private readonly format: RecordFormat;
  private readonly address: number;
  /** Where the newest record lies within the two pages. With none, the first change moves on to the first page. */
  private offset: number;
  private sequence = 0;

  constructor(flash: Flash, address: number, format: RecordFormat) {
    this.flash = flash;
    this.address = address;
    this.format = format;
    this.offset = LOG_BYTES - format.slotBytes;
  }

  /** The content of the newest whole record. Called once, before any change. */
  open(): Uint8Array | undefined {
    const { format } = this;
    const { slotBytes } = format;
    const pages = this.flash.read(this.address, LOG_BYTES);
    const view = new DataView(pages.buffer, pages.byteOffset);
    const claims: number[] = [];
    for (let at = 0; at < LOG_BYTES; at += slotBytes)
      claims.push(pages[at] === 0xff ? 0 : sequenceOf(format, view, at));

    for (;;) {
      const newest = Math.max.apply(undefined, claims);
      if (newest <= 0) return undefined;
      const slot = claims.indexOf(newest);
      claims[slot] = 0;
      const content = contentOf(format, pages.subarray(slot * slotBytes, (slot + 1) * slotBytes));
      if (!content) continue;
      this.offset = slot * slotBytes;
      this.sequence = newest;
      return content;
    }
  }

  append(content: Uint8Array, done: Done): void {
    this.add(content, this.offset, done);
  }

  /** As `append`, and then erases every earlier record, for content that must not linger. */
  replaceAll(content: Uint8Array, done: Done): void {
    this.add(content, LOG_BYTES - this.format.slotBytes, (added) => {
      if (!added) return done(false);
      this.busy = true;
      // The change holds even if this erase fails.
      eraseChecked(this.flash, this.address + this.sparePage(), () => {
        this.busy = false;
        done(true);
      });
    });
  }

  /** Whether a slot other than the newest record's has been written to. It looks at the first word of each. */
  hasLeftovers(): boolean {
    for (let at = 0; at < LOG_BYTES; at += this.format.slotBytes) {
      const isNewest = this.sequence > 0 && at === this.offset;
      if (!isNewest && !isBlank(this.flash.read(this.address + at, 4))) return true;
    }
    return false;
  }

  private add(content: Uint8Array, after: number, done: Done): void {
    this.busy = true;
    this.place(frameRecord(this.format, content, this.sequence + 1), after, SLOTS_TO_TRY, (offset) => {
      if (offset !== undefined) {
        this.offset = offset;
        this.sequence++;
      }
      this.busy = false;
      done(offset !== undefined);
    });
  }

  /** Writes into the first blank slot that follows `after` in its page, or else starts the spare page afresh. */
  private place(record: Uint8Array, after: number, tries: number, done: (offset?: number) => void): void {
    const { flash, address } = this;
    const { slotBytes } = this.format;
    const isBlankAt = (offset: number): boolean => isBlank(flash.read(address + offset, slotBytes));
    const writeAt = (offset: number): void =>
      this.write(address + offset, record, (written) => {
        if (written) done(offset);
        // A slot that is still blank is not at fault, so another would only cost time.
        else if (tries > 1 && !isBlankAt(offset)) this.place(record, offset, tries - 1, done);
        else done();
      });

    for (let offset = after + slotBytes; offset % FLASH_PAGE_BYTES !== 0; offset += slotBytes) {
      if (isBlankAt(offset)) return writeAt(offset);
    }
    const spare = this.sparePage();
    eraseChecked(flash, address + spare, (erased) => (erased ? writeAt(spare) : done()));
  }

  private write(address: number, bytes: Uint8Array, done: Done): void {
    writeChecked(this.flash, address, bytes.subarray(0, MAX_WRITE_BYTES), (written) => {
      if (!written || bytes.length <= MAX_WRITE_BYTES) done(written);
      else this.write(address + MAX_WRITE_BYTES, bytes.subarray(MAX_WRITE_BYTES), done);
    });
  }

  private sparePage(): number {
    return this.offset < FLASH_PAGE_BYTES ? FLASH_PAGE_BYTES : 0;
  }
}
