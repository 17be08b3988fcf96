// Any stream from a host stack that has a link to the module: commands, L2CAP frames in pieces, and noise.
import assert from "node:assert/strict";
import fc from "fast-check";
import { World } from "../../hosts/desktop/world.js";
import { COMMANDS } from "../../tools/simulator/hci/commands.js";
import { Controller } from "../../tools/simulator/hci/controller.js";
import { H4Reader, Malformed } from "../../tools/bluetooth/h4.js";
import { bytesOf, mutated, noise, pick, some, textOf } from "./mutations.js";

const [COMMAND_COMPLETE, COMMAND_STATUS, LE_META] = [0x0e, 0x0f, 0x3e];
/** Stands for the link's handle until that is known. */
const HANDLE = "\xee\x0e";

const u16 = (...values) => values.map((value) => String.fromCharCode(value & 0xff, value >> 8)).join("");
const command = (opcode, body) => `\x01${u16(opcode)}${String.fromCharCode(body.length)}${body}`;
const word = pick(0, 1, 2, 6, 10, 16, 27, 251, 400, 2120, 3200, 0xffff).map((value) => u16(value));
const commands = fc
  .tuple(pick(...Object.values(COMMANDS)), pick(HANDLE, HANDLE, ""), fc.array(word, { minLength: 16, maxLength: 16 }))
  .map(([{ opcode, takes = 0 }, handle, words]) => command(opcode, (handle + words.join("")).slice(0, takes)));
const pdu = fc
  .tuple(fc.oneof(fc.nat(0x20), pick(0x52)), fc.nat(30), fc.oneof(word, noise(30)))
  .map(([opcode, handle, rest]) => String.fromCharCode(opcode) + u16(handle) + rest);
const frame = fc.tuple(pick(4, 4, 4, 5, 6, 64), pdu).map(([channel, body]) => u16(body.length, channel) + body);
const data = fc.record({ frame: mutated(frame), cutAt: fc.nat(60) });
const packets = fc.oneof(
  { weight: 10, arbitrary: commands },
  { weight: 10, arbitrary: data },
  fc.tuple(fc.nat(0xffff), noise(8)).map(([opcode, body]) => command(opcode, body)),
  mutated(commands),
);

function streamOf(packet, handle) {
  if (typeof packet === "string") return packet.replace(HANDLE, u16(handle));
  const pieces = [packet.frame.slice(0, packet.cutAt), packet.frame.slice(packet.cutAt)];
  return pieces.map((piece, at) => (piece ? `\x02${u16(handle | (at << 12), piece.length)}${piece}` : "")).join("");
}

/** Returns the link's handle. */
function connect(world, controller) {
  const address = textOf(Buffer.from(world.air.scan().address, "hex").reverse());
  controller.write(bytesOf(command(0x0c01, "\xff".repeat(8))));
  controller.write(bytesOf(command(0x200d, `${u16(16, 16)}\0\0${address}\0${u16(8, 8, 0, 100, 0, 0)}`)));
  world.runTo(world.clock.now + 1e6);
  const connected = controller.take().find((packet) => packet[1] === LE_META);
  return Buffer.from(connected).readUInt16LE(5);
}

export const property = fc.property(some(fc.tuple(packets, pick(0, 0, 10_000, 300_000)), 40), (steps) => {
  const world = new World();
  world.observers.add(({ e, message }) => assert.notEqual(e, "fault", message));
  world.module.power(true);
  world.runTo(100_000);
  const controller = new Controller(world.air);
  const handle = connect(world, controller);
  const [sent, received] = [new H4Reader("host"), new H4Reader("controller")];
  try {
    for (const [packet, waitUs] of steps) {
      const bytes = bytesOf(streamOf(packet, handle));
      controller.write(bytes);
      world.runTo(world.clock.now + waitUs);
      const output = controller.take().map((each) => Buffer.from(each));
      for (const each of output) assert.deepEqual([...received.push(each)], [each], "a packet's length is wrong");
      const answered = output
        .filter(([type, code]) => type === 4 && (code === COMMAND_COMPLETE || code === COMMAND_STATUS))
        .map((each) => each.readUInt16LE(each[1] === COMMAND_COMPLETE ? 4 : 5));
      const asked = [...sent.push(bytes)].filter(([type]) => type === 1).map((each) => each.readUInt16LE(1));
      assert.deepEqual(answered, asked);
    }
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
  }
  controller.close();
  world.runTo(world.clock.now + 120e6);
  assert.ok(world.air.scan(), "the module is not free for the next client");
  world.close();
});
