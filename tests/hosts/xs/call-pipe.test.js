import assert from "node:assert/strict";
import fc from "fast-check";
import { CallPipe } from "../../../hosts/xs/call-pipe.js";
import { decodeMessage, encodeMessage } from "../../../hosts/xs/message.js";

const text = {
  encode: (string) => new TextEncoder().encode(string),
  decode: (bytes) => new TextDecoder().decode(bytes),
};

/** A pipe whose other end offers `parts`, and answers each message at once. */
function linkTo(parts) {
  const pipe = { message: undefined, roundTrips: 0 };
  const port = { ...text, send: (message) => (pipe.message = message), receive: () => pipe.message };
  const far = new CallPipe(port);
  far.offer(parts);
  const near = new CallPipe({
    ...port,
    receive() {
      pipe.roundTrips++;
      far.serve();
      return pipe.message;
    },
  });
  return { near, far, pipe };
}

describe("a message on the pipe", () => {
  it("carries any mix of bytes, text and numbers", () => {
    const leaf = fc.oneof(fc.uint8Array(), fc.string({ unit: "binary" }), fc.constant('"$bytes"'), fc.integer());
    const args = fc.array(fc.oneof(leaf, fc.tuple(leaf, leaf)));
    const call = fc.tuple(fc.string(), fc.string(), args);
    fc.assert(
      fc.property(fc.array(call), call, (told, asked) => {
        assert.deepEqual(decodeMessage(encodeMessage({ told, asked }, text), text), { told, asked });
      }),
      { seed: 1 },
    );
  });

  it("carries a Buffer, or part of an array, as plain bytes", () => {
    const result = [Buffer.from([1, 2]), Uint8Array.of(3, 4, 5).subarray(1)];
    const decoded = decodeMessage(encodeMessage({ told: [], result }, text), text);
    assert.deepEqual(decoded.result, [Uint8Array.of(1, 2), Uint8Array.of(4, 5)]);
  });
});

describe("a pipe", () => {
  it("sends told calls in order, with the next question", () => {
    const list = [];
    const { near, pipe } = linkTo({ list });
    near.tell("list", "push", "a");
    near.tell("list", "push", "b");
    assert.equal(near.ask("list", "join", "+"), "a+b");
    assert.equal(pipe.roundTrips, 1);
  });

  it("holds back only so many told calls", () => {
    const list = [];
    const { near } = linkTo({ list });
    for (let index = 0; index < 10_000; index++) near.tell("list", "push", index);
    assert.ok(list.length > 9_700);
    assert.ok(list.every((value, index) => value === index));
  });

  it("throws what the other end threw, after what that told", () => {
    const list = [];
    const { near, far } = linkTo({
      part: {
        fail() {
          far.tell("list", "push", "told");
          throw new RangeError("too far");
        },
      },
    });
    near.offer({ list });
    assert.throws(() => near.ask("part", "fail"), { name: "RangeError", message: "too far" });
    assert.deepEqual(list, ["told"]);
  });
});
