import { readFileSync } from "node:fs";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { LineSplitter } from "../session/line-reader.js";
import { runCommand } from "./commands.js";
import { Narrator } from "./narrator.js";
import type { Attachment } from "../session/attachment.js";

const MAX_LINE_BYTES = 4096;

/** State changes on standard output, and commands from standard input. The simulator outlives the input's end. */
export const consoleAttachment: Attachment = {
  options: [],

  async start(session) {
    const stopNarrating = new Narrator(session).start();
    if (inBackground()) return stopNarrating;

    function obey(lines: Iterable<string | null>): void {
      for (const line of lines) {
        try {
          if (line === null) throw new UserError(`a line may have at most ${MAX_LINE_BYTES} bytes`);
          session.pacer.act(() => runCommand(session, line));
        } catch (error) {
          if (!(error instanceof UserError)) throw error;
          session.log.print(`error: ${error.message}`);
        }
      }
    }

    const splitter = new LineSplitter(MAX_LINE_BYTES);
    process.stdin
      .on("data", (chunk: Buffer) => obey(splitter.push(chunk)))
      .on("end", () => obey(splitter.end()))
      .on("error", () => undefined);

    return () => {
      stopNarrating();
      process.stdin.destroy();
    };
  },
};

/** A background job that reads its terminal is suspended, and the ports with it. Only Linux tells. */
function inBackground(): boolean {
  if (!process.stdin.isTTY || process.platform !== "linux") return false;
  const stat = readFileSync("/proc/self/stat", "latin1");
  const [, , group, , , foreground] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return foreground !== "-1" && foreground !== group;
}
