import type { Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { Simulator } from "../../../hosts/desktop/api/simulator.js";
import { LineSplitter } from "../session/line-reader.js";
import { answer, type Answer } from "./requests.js";

const MAX_REQUEST_BYTES = 8 * 1024 * 1024;

/** Answers each line of the input with one line, until the input ends or nobody reads the output. */
export async function serveBenchProtocol(sim: Simulator, input: Readable, output: Writable): Promise<void> {
  async function* answers(chunks: AsyncIterable<Buffer>): AsyncGenerator<string> {
    const lines = new LineSplitter(MAX_REQUEST_BYTES);
    const reply = (line: string | null): string => `${JSON.stringify(answerLine(sim, line))}\n`;
    for await (const chunk of chunks) for (const line of lines.push(chunk)) yield reply(line);
    for (const line of lines.end()) yield reply(line);
  }

  // The last answers may still fail after the pipeline is over, if their reader leaves.
  output.on("error", () => undefined);
  try {
    // Ending a socket would end it for the shell that started us too.
    await pipeline(input, answers, output, { end: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EPIPE") throw error;
  }
}

function answerLine(sim: Simulator, line: string | null): Answer {
  if (line === null) return { ok: false, error: `a request may have at most ${MAX_REQUEST_BYTES} bytes` };
  let request: unknown;
  try {
    request = JSON.parse(line.replace(/^\uFEFF/, ""));
  } catch {
    return { ok: false, error: "not JSON" };
  }
  return answer(sim, request);
}
