// Any bytes on the simulator's standard input, in any pieces, with numbers at the ends of their ranges.
import assert from "node:assert/strict";
import { Readable, Writable } from "node:stream";
import fc from "fast-check";
import { serveBenchProtocol } from "../../tools/simulator/bench-protocol/stdio.js";
import { Simulator } from "../../hosts/desktop/index.js";
import { bytesOf, mutated, noise, pick, some } from "./mutations.js";

const number = pick(0, 1, 23, 251, 517, 7500, 1e5, 1e6, 4e6, 32e6, 1e7, 1e12, 1e13, 2 ** 53, -1, 0.5, "1", null);
const uuid = pick("2b10", "2b11", "2b12", "2b13", "2a19", "2a00", "ffff", "__proto__");
const hex = noise(30).map((text) => bytesOf(text).toString("hex"));
const request = (op, fields = {}) => fc.record({ op: pick(op), ...fields }, { requiredKeys: ["op"] });
const requests = fc.oneof(
  { weight: 4, arbitrary: request("run", { us: number }) },
  request("uart", { hex, baud: number, flow: fc.boolean() }),
  request("connect", { intervalUs: number, timeoutUs: number, mtu: number, packetsPerEvent: number }),
  request("write", { uuid, hex, response: fc.boolean() }),
  request("subscribe", { uuid }),
  request("read", { uuid }),
  request("stall", { us: number }),
  request("supply", { mv: number }),
  request("cut", { after: number }),
  pick("reset", "disconnect", "scan", "gatt", "stats", "toString", "constructor").map((op) => ({ op })),
);
const json = requests.map((each) => JSON.stringify(each));
const line = fc.oneof({ weight: 8, arbitrary: json }, mutated(json), noise(20), pick("[".repeat(1e5), "1e999", ""));

async function answersTo(lines, pieceBytes) {
  const input = bytesOf(lines.map((text) => `${text}\n`).join(""));
  const pieces = [];
  for (let at = 0; at < input.length; at += pieceBytes) pieces.push(input.subarray(at, at + pieceBytes));
  let output = "";
  const sim = new Simulator();
  try {
    sim.start();
    sim.phone.open();
    await serveBenchProtocol(
      sim,
      Readable.from(pieces),
      new Writable({ write: (text, _, done) => done(void (output += text)) }),
    );
  } finally {
    sim.close();
  }
  return output
    .split("\n")
    .slice(0, -1)
    .map((text) => JSON.parse(text));
}

export const property = fc.asyncProperty(
  some(line, 40),
  fc.integer({ min: 40, max: 900 }),
  async (texts, pieceBytes) => {
    const lines = texts.flatMap((text) => text.split("\n"));
    const answers = await answersTo(lines, pieceBytes);
    assert.equal(answers.length, lines.length);
    for (const { ok, error, events } of answers) {
      assert.ok(
        ok ? events.every(({ e }) => e !== "fault") : /^.{1,200}$/.test(error),
        JSON.stringify(error ?? events),
      );
    }
    // A refused request changes nothing.
    const taken = lines.filter((_, at) => answers[at].ok);
    assert.deepEqual(
      await answersTo(taken, Infinity),
      answers.filter(({ ok }) => ok),
    );
  },
);
