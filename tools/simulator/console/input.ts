import { UserError } from "../../../hosts/desktop/base/errors.js";
import { decodeText } from "../../images/text.js";
import { LineSplitter } from "../session/line-reader.js";

const MAX_LINE_BYTES = 4096;
/** So many bytes that yield no line are not commands, and may never end. */
const MAX_BYTES_WITHOUT_LINE = 1024 * 1024;
const [CR, LF] = [0x0d, 0x0a];

/** Yields each line of the console's input, or why it is none. A line ends in LF, CR or both. */
export async function* linesOf(input: AsyncIterable<Buffer>): AsyncGenerator<string | UserError> {
  const splitter = new LineSplitter(MAX_LINE_BYTES);
  const split = (chunk: Uint8Array): (string | UserError)[] =>
    Array.from(splitter.push(Buffer.from(chunk.map((byte) => (byte === CR ? LF : byte)))), checked);
  /** UTF-16 and UTF-32 come only from files, and are decoded once they have ended. */
  let wide: Buffer[] | false | undefined;
  let waiting = 0;

  for await (const chunk of input) {
    wide ??= isWide(chunk) && [];
    if (wide) wide.push(chunk);
    const lines = wide ? [] : split(chunk);
    yield* lines;
    waiting = lines.length ? 0 : waiting + chunk.length;
    if (waiting > MAX_BYTES_WITHOUT_LINE) {
      return yield new UserError("the console's input is not lines of text, so the rest of it is ignored");
    }
  }
  if (wide) yield* split(Buffer.from(decodeText(Buffer.concat(wide))));
  yield* Array.from(splitter.end(), checked);
}

/** A command starts with an ASCII letter, which these encodings pad with zeros. Ctrl-Space types a lone zero. */
function isWide(start: Buffer): boolean {
  return start.length > 3 && start.subarray(0, 4).includes(0);
}

function checked(line: string | null): string | UserError {
  if (line === null) return new UserError(`a line may have at most ${MAX_LINE_BYTES} bytes`);
  return line.includes("\ufffd") ? new UserError("the line is not UTF-8: write other bytes as \\xNN") : line;
}
