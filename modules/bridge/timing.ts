// How long the UART's bytes take, and how they are grouped, for a baud rate.

const BITS_PER_CHARACTER = 10;

/** Rounded up. */
export function wireMs(bytes: number, baud: number): number {
  return Math.ceil((bytes * BITS_PER_CHARACTER * 1000) / baud);
}

/**
 * A pause under max(0.5 ms, 2 characters) must not end a burst. The board times from one byte's end
 * to the next one's, which adds a character; the rest is margin.
 */
export function burstGapUs(baud: number): number {
  const characterUs = (BITS_PER_CHARACTER * 1e6) / baud;
  return Math.ceil(Math.max(500, 2 * characterUs) + 1.5 * characterUs + 50);
}

/**
 * Each chunk costs a call into the engine, so it holds about 4 ms of whole packets; but never
 * over 25 ms, so that a command at the head of a long burst is still answered within 50 ms.
 */
export function chunkBytes(baud: number, packetBytes: number): number {
  const bytesPerMs = baud / BITS_PER_CHARACTER / 1000;
  return Math.min(Math.ceil((4 * bytesPerMs) / packetBytes) * packetBytes, Math.floor(25 * bytesPerMs));
}
