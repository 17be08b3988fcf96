// Collects the bytes of what may be a command, and finds its end.
import { CR, isHex, LF, textOf, upperCase } from "../bytes.js";

const PREFIX = "AT:";
const RAW_PREFIX = "AT:ADV-";
export const MAX_LINE_BYTES = 64;
export const FIRST_BYTE = 0x41;

export class CommandLine {
  readonly bytes = new Uint8Array(MAX_LINE_BYTES);
  length = 0;
  /** In a raw ADV value, where the next AD structure starts. Otherwise 0. */
  private nextStructure = 0;

  /** What `byte` would do to the line. */
  judge(byte: number): "extends" | "ends" | "breaks" {
    const { length } = this;
    if (length < PREFIX.length) return byte === PREFIX.charCodeAt(length) ? "extends" : "breaks";
    // As the first byte of an ADV value, LF is the length of a full structure.
    const isLineEnd = byte === CR || (byte === LF && !this.isAtRawValue());
    if (isLineEnd && length >= this.nextStructure) return "ends";
    return length < MAX_LINE_BYTES ? "extends" : "breaks";
  }

  add(byte: number): void {
    const startsStructure =
      this.nextStructure > 0
        ? this.length === this.nextStructure
        : this.isAtRawValue() && !isHex(String.fromCharCode(byte));
    if (startsStructure) this.nextStructure = this.length + 1 + byte;
    this.bytes[this.length++] = byte;
  }

  /** Whether it ends in a CR LF that an AD structure swallowed. */
  endsInSwallowedLineEnd(): boolean {
    return this.bytes[this.length - 2] === CR && this.bytes[this.length - 1] === LF;
  }

  /** Without its `AT:`. */
  text(): string {
    return textOf(this.bytes.subarray(PREFIX.length, this.length));
  }

  clear(): void {
    this.length = 0;
    this.nextStructure = 0;
  }

  private isAtRawValue(): boolean {
    return this.length === RAW_PREFIX.length && PREFIX + upperCase(this.text()) === RAW_PREFIX;
  }
}
