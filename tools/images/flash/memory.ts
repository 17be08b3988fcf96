import { hex, lineError } from "../../../hosts/desktop/base/numbered-lines.js";
import type { Segment } from "../intel-hex.js";

export interface Run {
  readonly address: number;
  readonly data: Uint8Array;
}

/** A range of the chip's flash, with what a HEX file puts into it. The rest reads as erased. */
export class Memory {
  readonly #bytes: Uint8Array;
  readonly #isSet: Uint8Array;

  /** Leaves out whatever lies outside the range. */
  constructor(
    segments: readonly Segment[],
    private readonly start: number,
    end: number,
  ) {
    this.#bytes = new Uint8Array(end - start).fill(0xff);
    this.#isSet = new Uint8Array(end - start);
    for (const { address, data, line: number } of segments) {
      const [from, to] = [Math.max(address, start), Math.min(address + data.length, end)];
      if (to <= from) continue;
      if (this.hasAny(from, to - from)) throw lineError({ number }, `0x${hex(from)} already has data`);
      this.#isSet.fill(1, from - start, to - start);
      this.#bytes.set(data.subarray(from - address, to - address), from - start);
    }
  }

  hasAny(address: number, length: number): boolean {
    return this.#isSet.subarray(address - this.start, address - this.start + length).includes(1);
  }

  word(address: number): number {
    return new DataView(this.#bytes.buffer).getUint32(address - this.start, true);
  }

  /** Each aligned block of this size that has any data. */
  blocks(size: number): Run[] {
    const blocks: Run[] = [];
    for (let at = 0; at < this.#bytes.length; at += size) {
      const address = this.start + at;
      if (this.hasAny(address, size)) blocks.push({ address, data: this.#bytes.subarray(at, at + size) });
    }
    return blocks;
  }

  /** Exactly the bytes that have data, in runs that cross no multiple of `size`. */
  runs(size: number): Run[] {
    const runs: Run[] = [];
    for (let at = this.#isSet.indexOf(1); at >= 0;) {
      let end = at + 1;
      while (end % size && this.#isSet[end]) end++;
      runs.push({ address: this.start + at, data: this.#bytes.subarray(at, end) });
      at = this.#isSet.indexOf(1, end);
    }
    return runs;
  }
}
