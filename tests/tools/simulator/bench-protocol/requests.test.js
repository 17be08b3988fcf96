import assert from "node:assert/strict";
import { PassThrough, Readable } from "node:stream";
import fc from "fast-check";
import { answer } from "../../../../tools/simulator/bench-protocol/requests.js";
import { serveBenchProtocol } from "../../../../tools/simulator/bench-protocol/stdio.js";
import { Simulator } from "../../../../hosts/desktop/index.js";
import { hex, runCli } from "../../../support/world.js";

function connected() {
  const sim = new Simulator();
  sim.start();
  sim.phone.open();
  sim.run(10e6);
  sim.takeEvents();
  return sim;
}

describe("the bench protocol", () => {
  const refusals = [
    [[], /not a JSON object/],
    [null, /not a JSON object/],
    [{ op: "constructor" }, /op must be one of/],
    [{ op: "power" }, /on must be true or false/],
    [{ op: "run", us: -1 }, /us must be a whole number/],
    [{ op: "run", us: 0.5 }, /us must be a whole number/],
    [{ op: "run", us: "5" }, /us must be a whole number/],
    [{ op: "pin", name: "BCTS", level: 1 }, /name must be one of/],
    [{ op: "pin", name: "CTS", level: true }, /level must be one of/],
    [{ op: "supply", mv: 9000 }, /mv must be/],
    [{ op: "uart", hex: "4" }, /hex must be/],
    [{ op: "uart", hex: "4A" }, /hex must be/],
    [{ op: "uart", hex: "41", baud: 0 }, /baud must be/],
    [{ op: "uart", hex: "41", flow: null }, /flow must be/],
    [{ op: "connect", intervalUs: 20_001 }, /multiple of 1250/],
    [{ op: "connect", intervalUs: 2e6 }, /more than twice/],
    [{ op: "connect" }, /already connected/],
    [{ op: "subscribe", uuid: "2b11" }, /does not notify/],
    [{ op: "read", uuid: "ffff" }, /no characteristic/],
    [{ op: "read", uuid: "2A19" }, /uuid must be/],
    [{ op: "read", uuid: "2a1" }, /uuid must be/],
    [{ op: "write", uuid: "2b11", hex: "00".repeat(21) }, /at most 20 bytes/],
    [{ op: "write", uuid: "2b11", hex: "00".repeat(513), response: true }, /at most 512 bytes/],
    [{ op: "write", uuid: "2b13", hex: "00" }, /no write without response/],
    [{ op: "cut" }, /after must be/],
  ];

  it("refuses a malformed request with its reason, and changes nothing", () => {
    const sim = connected();
    for (const [request, reason] of refusals) assert.match(answer(sim, request).error ?? "", reason);
    assert.deepEqual(answer(sim, { op: "run", us: 1e6 }).events, []);
  });

  it("refuses what is impossible now", () => {
    const sim = new Simulator();
    const errors = ["reset", "connect", "gatt", "disconnect"].map((op) => answer(sim, { op }).error);
    assert.match(errors.join(), /unpowered.*not advertising.*not connected.*not connected/);
  });

  it("keeps a connect pending until it succeeds or is cancelled", () => {
    const sim = new Simulator();
    sim.start();
    const links = () => answer(sim, { op: "run", us: 2e6 }).events.filter(({ e }) => e === "connected").length;
    for (const op of ["connect", "disconnect"]) assert.ok(answer(sim, { op }).ok);
    assert.equal(links(), 0);
    answer(sim, { op: "connect" });
    answer(sim, { op: "power", on: false });
    assert.equal(links(), 0);
    answer(sim, { op: "power", on: true });
    assert.equal(links(), 1);
  });

  it("answers any requests without a fault, in order of time, and the same each time", () => {
    const junk = fc.jsonValue({ maxDepth: 1 });
    const field = (...good) =>
      fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...good) }, { weight: 1, arbitrary: junk });
    const ops = "power reset pin supply uart uart scan connect gatt subscribe write read disconnect stall cut stats";
    const lines = ["AT:SAVE\r\n", "AT:REN-x\r\n", "AT:FLOW-1\r\n", "AT:SLEEP-2\r\n", "AT:RST\r\n", "data".repeat(40)];
    const request = fc.record({
      op: field(...ops.split(" "), ...Array(8).fill("run")),
      on: field(true, true, false),
      us: field(0, 70, 3000, 600_000),
      name: field("WAKEUP", "MANUFACTURE", "CTS"),
      level: field(0, 0, 1),
      mv: field(1000, 3300, 5000),
      hex: field(...lines.map((line) => hex(line))),
      uuid: field("2b10", "2b11", "2b13", "2a19"),
      response: field(true, false),
      after: field(0, 1, null),
    });
    const play = (requests) => {
      const sim = connected();
      return requests.map((each) => answer(sim, each));
    };
    const property = (requests) => {
      const answers = play(requests);
      for (const { events = [], t: now } of answers) {
        const times = [...events.map(({ t }) => t), now ?? 0];
        assert.deepEqual(
          times,
          times.map(Math.floor).sort((a, b) => a - b),
        );
        assert.deepEqual(
          events.filter(({ e }) => e === "fault"),
          [],
        );
      }
      assert.deepEqual(play(requests), answers);
    };
    fc.assert(fc.property(fc.array(request, { minLength: 40, maxLength: 80 }), property), { seed: 1, numRuns: 60 });
  });

  it("leaves standard output open for the program that started it", async () => {
    const output = new PassThrough();
    await serveBenchProtocol(undefined, Readable.from([Buffer.from("?\n")]), output);
    assert.deepEqual([JSON.parse(output.read()).ok, output.writableEnded], [false, false]);
  });

  it("gives one line for each line on standard input, whatever it holds", () => {
    const lines = [
      '{"op":"power","on":true}\r',
      "",
      "[".repeat(100_000),
      `{"op":"uart","hex":"${"00".repeat(5_000_000)}"}`,
      '{"op":"run","us":100000}',
    ];
    const { stdout, stderr, status } = runCli(["sim", "--stdio"], lines.join("\n"));
    const answers = stdout
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    assert.deepEqual([status, stderr, answers.map(({ ok }) => ok)], [0, "", [true, false, false, false, true]]);
    assert.deepEqual(answers[0], { ok: true, t: 0, events: [{ t: 0, e: "boot", cause: "power" }] });
    assert.match(answers[3].error, /at most \d+ bytes/);
    const output = answers[4].events.filter(({ e }) => e === "uart").map((event) => event.hex);
    assert.equal(output.join(""), hex("AT:CNN-0\r\nAT:CNN-1\r\n"));
  });
});
