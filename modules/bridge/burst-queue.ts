const CAPACITY = 64;

/** The lengths of waiting bursts. Once it is full, the newest bursts merge. */
export class BurstQueue {
  /** The sum of the lengths. */
  bytes = 0;
  private count = 0;
  private first = 0;
  private readonly lengths = new Uint16Array(CAPACITY);

  push(length: number): void {
    this.bytes += length;
    if (this.count === CAPACITY) this.lengths[(this.first + CAPACITY - 1) % CAPACITY] += length;
    else this.lengths[(this.first + this.count++) % CAPACITY] = length;
  }

  /** The oldest length, or 0 if none waits. */
  shift(): number {
    if (this.count === 0) return 0;
    const length = this.lengths[this.first];
    this.first = (this.first + 1) % CAPACITY;
    this.count--;
    this.bytes -= length;
    return length;
  }

  clear(): void {
    this.count = this.bytes = 0;
  }
}
