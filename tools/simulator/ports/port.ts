/** What a client has set its serial port to. */
export interface LineSettings {
  readonly baud: number;
  readonly dataBits: number;
  /** None, odd, even, mark or space. */
  readonly parity: "N" | "O" | "E" | "M" | "S";
  readonly stopBits: number;
  readonly rtscts: boolean;
}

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
  /** True if what was last read is known to be only the first part of one write. */
  readonly midWrite?: boolean;
  readonly hasClient: boolean;
  /** How many clients have left. Unlike `hasClient`, it shows one that was replaced between two looks. */
  readonly departures: number;
  /** Returns how many bytes it took. */
  write(bytes: Uint8Array): number;
  /** The client's settings at this moment, if the port has any. */
  readonly settings?: LineSettings;
  /** Set while the client does something that this port lets pass, and a real one might not. */
  readonly warning?: string;
  close(): void;
}
