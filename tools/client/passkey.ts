import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";
import { UserError } from "../../hosts/desktop/base/errors.js";
import type { AskPasskey } from "../bluetooth/central.js";

const PASSKEY = /^\d{6}$/;
const RULE = "a passkey is 6 digits";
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
    try {
      for await (const line of input.readableEnded ? [] : lines) {
        if (PASSKEY.test(line.trim())) return line.trim();
        output.write(`Try again, ${RULE}: `);
      }
    } finally {
      lines.close();
    }
    output.write("\n");
    throw new UserError("the module asks for a passkey: give it with --passkey");
  };
}
