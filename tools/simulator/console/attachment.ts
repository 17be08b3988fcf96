import { readFileSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { runCommand } from "./commands.js";
import { linesOf } from "./input.js";
import { Narrator } from "./narrator.js";
import type { Attachment } from "../session/attachment.js";
import type { Session } from "../session/session.js";

/** An endless input must leave time for the ports, and for Ctrl-C. */
const LINES_PER_TURN = 50;

/** State changes on standard output, and commands from standard input. The simulator outlives the input's end. */
export const consoleAttachment: Attachment = {
  options: [],

  async start(session) {
    const stopNarrating = new Narrator(session).start();
    if (inBackground()) return stopNarrating;

    void obey(session, untilError(process.stdin));
    return () => {
      stopNarrating();
      process.stdin.destroy();
    };
  },
};

export async function obey(session: Session, input: AsyncIterable<Buffer>): Promise<void> {
  let count = 0;
  for await (const line of linesOf(input)) {
    try {
      if (line instanceof UserError) throw line;
      session.pacer.act(() => runCommand(session, line));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      session.log.print(`error: ${error.message}`);
    }
    if (++count % LINES_PER_TURN === 0) await nextTurn();
  }
}

/** An input that cannot be read, such as a terminal that has gone, is one that has ended. */
async function* untilError(input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* input;
  } catch {
    return;
  }
}

/** A background job that reads its terminal is suspended, and the ports with it. Only Linux tells. */
function inBackground(): boolean {
  if (!process.stdin.isTTY || process.platform !== "linux") return false;
  const stat = readFileSync("/proc/self/stat", "latin1");
  const [, , group, , , foreground] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return foreground !== "-1" && foreground !== group;
}
