const CAPACITY = 64;

/** The lengths of waiting bursts. Once it is full, the newest bursts merge. */
export class BurstQueue {
  count = 0;
  private first = 0;
  private readonly lengths = new Uint16Array(CAPACITY);

  push(length: number): void {
    if (this.count === CAPACITY) this.lengths[(this.first + CAPACITY - 1) % CAPACITY] += length;
    else this.lengths[(this.first + this.count++) % CAPACITY] = length;
  }

  /** Expects one to wait. */
  shift(): number {
    const length = this.lengths[this.first];
    this.first = (this.first + 1) % CAPACITY;
    this.count--;
    return length;
  }
}
