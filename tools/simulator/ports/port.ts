/** A stream of bytes to one outside program at a time. No call waits, and nothing piles up. */
export interface Port {
  /** What the user opens. */
  readonly name: string;
  /** A command line that opens it. */
  hint(baud: number): string;
  /** In how many ms it should be read again. Undefined if it says by itself when there is news. */
  readonly pollMs: number | undefined;
  /** Up to `most` bytes that the client has written. The rest waits, and holds the client back. */
  read(most: number): Uint8Array | undefined;
  /** Whether a client was there at the last `read`. */
  readonly hasClient: boolean;
  /** Returns how many bytes it took. */
  write(bytes: Uint8Array): number;
  /** The rate that the client has set: `expected`, where a port has no rates. */
  clientBaud(expected: number): number;
  close(): void;
}
