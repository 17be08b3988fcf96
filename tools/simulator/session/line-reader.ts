const LINE_FEED = 0x0a;

/** Cuts a stream into lines without ever holding more than `limit` bytes of one. */
export class LineSplitter {
  #parts: Buffer[] = [];
  #length = 0;

  constructor(private readonly limit: number) {}

  /** Yields the lines that this chunk completes, and null for each that was too long. */
  *push(chunk: Buffer): Generator<string | null> {
    let start = 0;
    for (let end; (end = chunk.indexOf(LINE_FEED, start)) >= 0; start = end + 1) {
      this.#add(chunk.subarray(start, end));
      yield this.#take();
    }
    this.#add(chunk.subarray(start));
  }

  /** Yields a last line that had no line feed. */
  *end(): Generator<string | null> {
    if (this.#length) yield this.#take();
  }

  #add(part: Buffer): void {
    this.#length += part.length;
    if (this.#length > this.limit) this.#parts = [];
    else if (part.length) this.#parts.push(part);
  }

  #take(): string | null {
    const line = this.#length > this.limit ? null : Buffer.concat(this.#parts).toString();
    this.#parts = [];
    this.#length = 0;
    return line;
  }
}
