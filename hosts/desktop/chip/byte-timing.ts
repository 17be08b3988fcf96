/** 8N1. */
const BITS_PER_BYTE = 10;
const BAUD_TOLERANCE = 0.03;

export function wireUs(bytes: number, baud: number): number {
  return (bytes * BITS_PER_BYTE * 1e6) / baud;
}

export function baudFits(sender: number, receiver: number): boolean {
  return Math.abs(sender / receiver - 1) <= BAUD_TOLERANCE;
}

/** The times of bytes that go back to back. Each is computed from the first, so that no error adds up. */
export class ByteTiming {
  #taken = 0;

  constructor(
    private readonly start: number,
    readonly baud: number,
  ) {}

  /** When `count` more bytes will have ended. With 0, when the byte on the wire began. */
  endOf(count: number): number {
    return this.start + wireUs(this.#taken + count, this.baud);
  }

  /** Takes the bytes that have ended by `now`, `most` at most, and returns their number. */
  take(now: number, most: number): number {
    // The estimate may be one off, by rounding.
    let count = Math.min(most, Math.floor((now - this.endOf(0)) / wireUs(1, this.baud)) + 1);
    while (count > 0 && this.endOf(count) > now) count--;
    this.#taken += count;
    return count;
  }
}
