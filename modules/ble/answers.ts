import type { Radio } from "../board.js";

const CAPACITY = 8;

/** Notifications that answer a phone's writes. They wait here while the radio is full, and go ahead of data. */
export class Answers {
  readonly waiting: { id: number; bytes: Uint8Array }[] = [];
  private readonly radio: Radio;

  constructor(radio: Radio) {
    this.radio = radio;
  }

  isFull(): boolean {
    return this.waiting.length >= CAPACITY;
  }

  send(id: number, bytes: Uint8Array): void {
    this.waiting.push({ id, bytes });
    this.flush();
  }

  /** Returns whether none is left. */
  flush(): boolean {
    const { waiting } = this;
    while (waiting.length > 0) {
      const { id, bytes } = waiting[0];
      if (!this.radio.notify(id, bytes, 0, bytes.length)) return false;
      waiting.shift();
    }
    return true;
  }

  /** Forgets those for one characteristic, or all. */
  forget(id?: number): void {
    for (let at = this.waiting.length - 1; at >= 0; at--) {
      if (id === undefined || this.waiting[at].id === id) this.waiting.splice(at, 1);
    }
  }
}
