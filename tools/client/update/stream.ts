// The fast way to send a payload: each page as plain writes to the data characteristic, then one command to store it.
import { FLASH_PAGE_BYTES } from "../../../modules/board.js";
import { ROW_BYTES, ROWS_PER_PAGE } from "../../../modules/update/header.js";
import { Command, Status, uint16At } from "../../../modules/update/packet.js";
import type { Row } from "../../images/cyacd.js";
import { refusalFor, type BootloaderLink, type Dialogue } from "./dialogue.js";

const TRIES_PER_PAGE = 4;
/** A phone's stack may drop or cut writes without response. After this many pages, it is not trusted with them. */
const MAX_SHORT_PAGES = 2;
/** What every link carries. */
const LEAST_PACKET_BYTES = 20;

/** Whether the rows are a header and a payload without gaps, as `pack` writes them. */
export function canStream(rows: readonly Row[]): boolean {
  return rows.every(({ array, row, data }, index) => array === 0 && row === index && data.length === ROW_BYTES);
}

export class Stream {
  #packetBytes = LEAST_PACKET_BYTES;
  #shortPages = 0;

  constructor(
    private readonly dialogue: Dialogue,
    private readonly write: NonNullable<BootloaderLink["stream"]>,
    private readonly rows: readonly Row[],
  ) {}

  /** Empties the module's page buffer. Returns how many pages it holds of the image whose header it has. */
  async open(): Promise<number> {
    const reply = await this.dialogue.ask(Command.openStream, [], 3);
    this.#packetBytes = Math.max(LEAST_PACKET_BYTES, uint16At(reply, 1));
    return reply[0];
  }

  /** Sends the pages that follow the first `pagesHeld`. */
  async send(pagesHeld: number, onProgress: (rowsSent: number, rows: number) => void): Promise<void> {
    const { length } = this.rows;
    for (let pages = pagesHeld; ; pages++) {
      const rowsSent = pages === 0 ? 0 : Math.min(length, 1 + pages * ROWS_PER_PAGE);
      onProgress(rowsSent, length);
      if (rowsSent === length) return;
      await this.#sendPage(pages + 1);
    }
  }

  async #sendPage(page: number): Promise<void> {
    const bytes = new Uint8Array(FLASH_PAGE_BYTES).fill(0xff);
    const first = 1 + (page - 1) * ROWS_PER_PAGE;
    this.rows.slice(first, first + ROWS_PER_PAGE).forEach(({ data }, index) => bytes.set(data, index * ROW_BYTES));

    for (let tries = 1; ; tries++) {
      for (let at = 0; at < bytes.length; at += this.#packetBytes) {
        await this.write(bytes.subarray(at, at + this.#packetBytes), this.#shortPages >= MAX_SHORT_PAGES);
      }
      const { code } = await this.dialogue.attempt(Command.programPage, [page]);
      if (code === Status.success) return;
      const mayPass = code === Status.badLength || code === Status.flashFailed;
      if (!mayPass || tries === TRIES_PER_PAGE) throw refusalFor(code);
      if (code === Status.badLength) this.#shortPages++;
      await this.open();
    }
  }
}
