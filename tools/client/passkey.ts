import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";
import { UserError } from "../../hosts/desktop/base/errors.js";
import type { AskPasskey } from "../bluetooth/central.js";

const PASSKEY = /^\d{6}$/;
const RULE = "a passkey is 6 digits";
/** Far more than a person types. The input may never end, or never end a line. */
const MAX_INPUT_BYTES = 1024;
const QUESTION = "Passkey (the module's AT:PASS, or the AT:SHOW line that it has just sent to its host): ";

/** The value of `--passkey`, checked at once, or else a question to the user whenever a module wants one. */
export function passkeySource(
  flag: string | undefined,
  input: Readable = process.stdin,
  output: Writable = process.stderr,
): AskPasskey {
  if (flag !== undefined && !PASSKEY.test(flag)) throw new UserError(RULE);
  return async (ended) => {
    if (flag !== undefined) return flag;
    output.write(QUESTION);
    const lines = createInterface({ input, terminal: false, signal: ended });
    let length = 0;
    const count = (chunk: Buffer | string): unknown => (length += chunk.length) > MAX_INPUT_BYTES && lines.close();
    input.on("data", count);
    try {
      for await (const line of input.readableEnded ? [] : lines) {
        if (PASSKEY.test(line.trim())) return line.trim();
        if (length > MAX_INPUT_BYTES) break;
        output.write(`Try again, ${RULE}: `);
      }
    } finally {
      input.off("data", count);
      lines.close();
    }
    output.write("\n");
    throw new UserError("the module asks for a passkey: give it with --passkey");
  };
}
