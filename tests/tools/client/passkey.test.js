import assert from "node:assert/strict";
import { PassThrough, Readable } from "node:stream";
import { passkeySource } from "../../../tools/client/passkey.js";
import { refusal } from "../../support/images.js";

const ask = (input) => passkeySource(undefined, input, new PassThrough())(new AbortController().signal);

function endless(text) {
  return new Readable({
    read() {
      setImmediate(() => this.push(text.repeat(100)));
    },
  });
}

describe("asking for a passkey", () => {
  it("asks again until it gets 6 digits", async () => {
    assert.equal(await ask(Readable.from(["12345\r\n", " 012345 \r\n"])), "012345");
  });

  it("gives up on input that is empty or endless, with lines or without", async () => {
    for (const input of [Readable.from([]), endless("y\n"), endless("\0")]) {
      await assert.rejects(ask(input), refusal(/give it with --passkey$/));
      input.destroy();
    }
  });
});
