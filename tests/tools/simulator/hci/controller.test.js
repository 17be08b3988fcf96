import assert from "node:assert/strict";
import fc from "fast-check";
import { COMMANDS } from "../../../../tools/simulator/hci/commands.js";
import { Controller } from "../../../../tools/simulator/hci/controller.js";
import { H4Reader, Malformed } from "../../../../tools/bluetooth/h4.js";
import { SEEDED } from "../../../support/images.js";
import {
  ALL_EVENTS,
  CONNECTED,
  connectTo,
  controllerBench,
  MODULE,
  same,
  SCAN,
  SECOND,
  STRANGER,
} from "./controller-bench.js";
import { hex } from "./support.js";

const COMPLETED = "04 13 05 01 0100 0100";

describe("the virtual controller", () => {
  const bench = controllerBench();
  const { after, connect, command } = bench;

  it("answers what it does not know, or cannot do now, with the proper error", () => {
    for (const [request, answer] of [
      ["01 01fc 02 aabb", "04 0e 04 01 01fc 01"],
      ["01 0104 05 338b9e0800", "04 0e 04 01 0104 01"],
      ["01 030c 01 00", "04 0e 04 01 030c 12"],
      ["01 0b20 07 00 1000 2000 00 00", "04 0e 04 01 0b20 12"],
      ["01 0d20 00", "04 0f 04 12 01 0d20"],
      [connectTo(MODULE).replace("6400", "0400"), "04 0f 04 12 01 0d20"],
      ["01 0604 03 0700 13", "04 0f 04 02 01 0604"],
      ["01 0514 02 0700", "04 0e 07 01 0514 02 0700 00"],
      ["01 0e20 00", "04 0e 04 01 0e20 0c"],
    ]) {
      same(after(0, request), answer);
    }
  });

  it("reports each advertising event, or only the first, and nothing that is masked or filtered", () => {
    const report = `04 3e 20 02 01 00 ${MODULE} 14 020106 0c09${Buffer.from("HF-BL100-CU").toString("hex")} 0303002b d3`;
    same(after(1_010_000, SCAN).slice(1), report, report);
    same(after(3 * SECOND, "01 0c20 02 0101").slice(1), report);
    same(after(SECOND, "01 0c20 02 0000", "01 0b20 07 00 1000 1000 00 01", SCAN).slice(3));
    same(after(SECOND, "01 030c 00", SCAN).slice(2));
  });

  it("connects only to the address that it was given, and can be cancelled", () => {
    same(after(2 * SECOND, connectTo(STRANGER)), "04 0f 04 00 01 0d20");
    same(after(0, "01 0e20 00"), "04 0e 04 01 0e20 00", `04 3e 13 01 02 ${"00".repeat(17)}`);

    after(0, connectTo(MODULE));
    for (const line of ["AT:MAC-112233445566", "AT:REN-Other"]) command(line);
    same(after(2 * SECOND));
    after(0, "01 0e20 00", `01 1120 07 ${STRANGER}`);
    same(after(SECOND, connectTo(MODULE, "01")).slice(1), CONNECTED.replace(MODULE, STRANGER));
  });

  it("waits for a module that is busy, and frees it at a reset", () => {
    connect();
    const first = bench.controller;
    bench.controller = new Controller(bench.world.air);
    same(after(SECOND, ...ALL_EVENTS, connectTo(MODULE)).slice(3));
    first.write(hex("01 030c 00"));
    same(after(SECOND), CONNECTED);
  });

  it("joins the fragments of a frame, drops strays, and gives each buffer back", () => {
    connect();
    const readName = ["02 0100 0100 03", "02 0110 0400 00 0400 0a", "02 0110 0200 0300"];
    const name = `02 0120 1000 0c00 0400 0b${Buffer.from("HF-BL100-CU").toString("hex")}`;
    same(after(100_000, ...readName), COMPLETED, COMPLETED, COMPLETED, name);
    same(after(100_000, "02 0110 0100 ff", "02 0100 0600 0100 0400 0a03", "02 0700 0100 ff"), COMPLETED, COMPLETED);
    assert.throws(
      () => after(0, ...Array(17).fill("02 0100 0500 0100 0400 1e")),
      /more ACL packets than there are buffers/,
    );
  });

  it("negotiates the data length and the PHY within the module's limits", () => {
    command("AT:FAST-1");
    same(after(SECOND, connectTo(MODULE)).slice(2), "04 3e 0b 07 0100 fb00 4808 fb00 4808");
    const setPhy = "01 3220 07 0100 00 02 02 0000";
    same(after(SECOND, setPhy, setPhy), "04 0f 04 00 01 3220", "04 0f 04 0c 01 3220", "04 3e 06 0c 00 0100 02 02");
  });

  for (const [reason, code, end] of [
    ["the host", "16", () => bench.controller.write(hex("01 0604 03 0100 13"))],
    ["the module", "13", () => command("AT:CNN-D")],
    ["a timeout", "08", () => bench.world.module.power(false)],
  ]) {
    it(`tells that ${reason} ended the link`, () => {
      connect();
      end();
      same(after(2 * SECOND).slice(-1), `04 05 04 00 0100 ${code}`);
    });
  }

  const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });
  const small = (length) => fc.array(fc.constantFrom(0, 0, 0, 1, 6, 16, 100), { minLength: length, maxLength: length });
  const knownCommand = fc.constantFrom(...Object.values(COMMANDS)).chain(({ opcode, takes = 0 }) =>
    fc.tuple(fc.boolean(), fc.oneof(bytes(takes), small(takes))).map(([onLink, given]) => {
      const parameters = onLink ? [1, 0, ...given].slice(0, takes) : given;
      return Buffer.from([1, opcode & 0xff, opcode >> 8, takes, ...parameters]);
    }),
  );
  const anyCommand = fc
    .tuple(bytes(2), fc.uint8Array())
    .map(([code, rest]) => Buffer.from([1, ...code, rest.length, ...rest]));
  const acl = (flags, data) => Buffer.from([2, 1, flags, data.length, 0, ...data]);
  const fragment = fc.tuple(fc.constantFrom(0x00, 0x10, 0x20), fc.uint8Array()).map((parts) => acl(...parts));
  const frame = fc
    .tuple(fc.integer({ min: 3, max: 6 }), fc.nat(0x1f), fc.nat(28), fc.uint8Array({ maxLength: 30 }), fc.nat(34))
    .map(([channel, opcode, handle, rest, length]) => [channel, [opcode, handle, 0, ...rest].slice(0, length)])
    .map(([channel, pdu]) => acl(0, [pdu.length, 0, channel, 0, ...pdu]));
  const packet = fc.oneof(knownCommand, knownCommand, anyCommand, fragment, frame, frame);

  it("cuts a stream into the same packets however it arrives", () => {
    const property = fc.property(fc.array(packet), fc.integer({ min: 1, max: 40 }), (packets, size) => {
      const [stream, reader, found] = [Buffer.concat(packets), new H4Reader("host"), []];
      for (let at = 0; at < stream.length; at += size) found.push(...reader.push(stream.subarray(at, at + size)));
      assert.deepEqual(found, packets);
    });
    fc.assert(property, SEEDED);
  });

  it("answers each command of a random stream once, and leaves the module sound after it", () => {
    const faults = [];
    bench.world.observers.add((event) => event.e === "fault" && faults.push(event));
    const steps = fc.array(fc.tuple(packet, fc.nat(50_000)), { maxLength: 60, size: "max" });
    const property = fc.property(steps, fc.uint8Array({ maxLength: 300, size: "max" }), (steps, garbage) => {
      bench.controller = new Controller(bench.world.air);
      assert.ok(after(SECOND, ...ALL_EVENTS, connectTo(MODULE)).includes(CONNECTED.replaceAll(" ", "")));
      try {
        for (const [sent, us] of steps) {
          const packets = after(us, sent.toString("hex"));
          const reread = [...new H4Reader("bench.controller").push(hex(packets.join("")))];
          assert.deepEqual(reread, packets.map(hex));
          const answered = packets.flatMap((text) => /^04(?:0e..01|0f04..01)(....)/.exec(text)?.[1] ?? []);
          assert.deepEqual(answered, sent[0] === 1 ? [sent.toString("hex", 1, 3)] : []);
        }
        bench.controller.write(garbage);
      } catch (error) {
        if (!(error instanceof Malformed)) throw error;
      }
      bench.controller.close();
      after(10 * SECOND);
      assert.deepEqual([faults, bench.world.air.link, bench.world.air.connecting], [[], undefined, undefined]);
    });
    fc.assert(property, { ...SEEDED, numRuns: 50 });
  });
});
