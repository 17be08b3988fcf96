// Read by hand, since nrf-intel-hex and intel-hex do not keep the line that each piece of data came from.
import { UserError } from "../../hosts/desktop/base/errors.js";
import { bigEndian, lineError, linesOf, readRecord, type Line } from "../../hosts/desktop/base/numbered-lines.js";
import { insteadOfKind } from "./file-kinds.js";

export interface Segment {
  readonly address: number;
  readonly data: Uint8Array;
  readonly line: number;
}

export const RecordType = { data: 0, end: 1, segmentBase: 2, segmentStart: 3, linearBase: 4, linearStart: 5 };
/** Length, address and type. */
const HEAD_BYTES = 4;
const CURES = {
  uf2: "give the .hex file that it was made from",
  elf: "give the .hex file that the build left beside it",
  cyacd: "`hf-bl100 update` sends that to a module",
  zip: "unpack it first",
};

/** The data records, in the file's order. */
export function parseIntelHex(text: string): Segment[] {
  const segments: Segment[] = [];
  let base = 0;
  let last: Line | undefined;
  let ended = false;
  for (const line of linesOf(text)) {
    if (!last && !line.text.startsWith(":")) {
      throw lineError(line, `not Intel HEX, whose lines start with ":"${insteadOfKind(text, CURES)}`);
    }
    if (ended) throw lineError(line, "there is more after the end-of-file record");
    last = line;
    const record = readRecord(line, (bytes) => HEAD_BYTES + (bytes.at(0) ?? 0));
    const [type, data] = [record[3], record.subarray(HEAD_BYTES)];
    if (type === RecordType.data) {
      segments.push({ address: base + bigEndian(record.subarray(1, 3)), data, line: line.number });
    } else if (type === RecordType.segmentBase || type === RecordType.linearBase) {
      if (data.length !== 2) throw lineError(line, "an address record must hold 2 bytes");
      base = bigEndian(data) * (type === RecordType.linearBase ? 0x10000 : 0x10);
    } else if (type === RecordType.end) {
      ended = true;
    } else if (type !== RecordType.segmentStart && type !== RecordType.linearStart) {
      throw lineError(line, `record type ${type} is unknown`);
    }
  }
  if (!last) throw new UserError("the file is empty");
  if (!ended) throw lineError(last, "the file is truncated: no end-of-file record follows");
  return segments;
}
