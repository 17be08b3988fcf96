/** A serial port at 8N1, without flow control, and with DTR and RTS asserted. Each call may throw a `UserError`. */
export interface Port {
  readonly name: string;
  listen(received: (bytes: Uint8Array) => void): void;
  /** Resolves when the bytes are queued, which is before they have left. */
  write(bytes: Uint8Array): Promise<void>;
  setBaud(baud: number): Promise<void>;
  /** Asserted is low at a USB adapter's pin. */
  setDtr(asserted: boolean): Promise<void>;
  /** Never throws. */
  close(): Promise<void>;
}

export const FACTORY_BAUD = 115200;
