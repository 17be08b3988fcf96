// The two kinds of file that a board's drive takes.
import { blockSize, encodeBlock, UF2Flags } from "uf2";
import { formatRecord } from "../../../hosts/desktop/base/numbered-lines.js";
import { RecordType } from "../intel-hex.js";
import type { Memory } from "./memory.js";

/** Adafruit's bootloader, which the XIAO has, ignores blocks of any other family or size. */
const NRF52840_FAMILY = 0xada52840;
const UF2_PAYLOAD_BYTES = 256;

const HEX_RECORD_BYTES = 16;

export function formatUf2(memory: Memory): Uint8Array {
  const blocks = memory.blocks(UF2_PAYLOAD_BYTES);
  const common = { flags: UF2Flags.familyIDPresent, boardFamily: NRF52840_FAMILY, totalBlocks: blocks.length };
  const file = new Uint8Array(blocks.length * blockSize);
  for (const [blockNumber, { address, data }] of blocks.entries()) {
    encodeBlock({ ...common, blockNumber, flashAddress: address, payload: data }, file, blockNumber * blockSize);
  }
  return file;
}

/** `parts` are in the order of their addresses, which a programmer that writes as it reads relies on. */
export function formatIntelHex(parts: readonly Memory[]): Uint8Array {
  const lines: string[] = [];
  const add = (type: number, offset: number, data: Uint8Array = new Uint8Array()): void =>
    void lines.push(`${formatRecord(Uint8Array.of(data.length, offset >> 8, offset, type, ...data))}\r\n`);

  let base: number | undefined;
  for (const { address, data } of parts.flatMap((part) => part.runs(HEX_RECORD_BYTES))) {
    if (base !== address >> 16) {
      base = address >> 16;
      add(RecordType.linearBase, 0, Uint8Array.of(base >> 8, base));
    }
    add(RecordType.data, address & 0xffff, data);
  }
  add(RecordType.end, 0);
  return Buffer.from(lines.join(""));
}
