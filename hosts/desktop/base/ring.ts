/** Copies `length` bytes between two arrays, each of which wraps from its end to its start. */
export function copyWrapping(from: Uint8Array, fromAt: number, to: Uint8Array, toAt: number, length: number): void {
  for (let copied = 0; copied < length;) {
    const source = (fromAt + copied) % from.length;
    const target = (toAt + copied) % to.length;
    const count = Math.min(length - copied, from.length - source, to.length - target);
    // A subarray costs more than copying a small packet by hand.
    if (count > 32) to.set(from.subarray(source, source + count), target);
    else for (let index = 0; index < count; index++) to[target + index] = from[source + index];
    copied += count;
  }
}

export function inRange(value: number, low: number, high: number): boolean {
  return Number.isInteger(value) && value >= low && value <= high;
}

/** Whether `start` and `length` name a range of the ring. */
export function fitsRing(ring: Uint8Array, start: number, length: number): boolean {
  return inRange(length, 0, ring.length) && (length === 0 || inRange(start, 0, ring.length - 1));
}
