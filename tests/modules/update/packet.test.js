import assert from "node:assert/strict";
import fc from "fast-check";
import { Command, decodePacket, encodePacket, Status } from "../../../modules/update/packet.js";
import { SEEDED } from "../../support/images.js";

const hex = (bytes) => Buffer.from(bytes).toString("hex");
const decode = (bytes, type) => decodePacket(bytes, bytes.length, type);
const checksumTypes = fc.constantFrom("sum", "crc");
const packets = fc.record({
  code: fc.nat(255),
  payload: fc.uint8Array({ maxLength: 505 }),
  checksumType: checksumTypes,
});

describe("bootloader packets", () => {
  for (const [code, payload, head, sum, crc] of [
    [Command.enter, [], "01380000", "c7ff", "a009"],
    [Command.getFlashSize, [1], "0132010001", "cbff", "fae2"],
    [Command.verifyRow, [1, 0xd5, 0], "013a030001d500", "ecfe", "9be8"],
    [Command.verifyChecksum, [], "01310000", "ceff", "3c17"],
    [Status.success, [], "01000000", "ffff", "e065"],
  ]) {
    it(`end ${head} with ${sum} or ${crc}`, () => {
      assert.equal(hex(encodePacket(code, payload, "sum")), `${head}${sum}17`);
      assert.equal(hex(encodePacket(code, payload, "crc")), `${head}${crc}17`);
    });
  }

  it("say what is wrong with them", () => {
    for (const [bytes, status] of [
      ["", Status.badLength],
      ["01310000ceff", Status.badLength],
      ["01310100cdff17", Status.badLength],
      ["01310000ceff1717", Status.badLength],
      ["02310000cdff17", Status.badData],
      ["01310000ceff18", Status.badData],
      ["01310000cfff17", Status.badChecksum],
      ["013100003c1717", Status.badChecksum],
    ]) {
      assert.equal(decode(Buffer.from(bytes, "hex"), "sum"), status, bytes);
    }
  });

  it("take either checksum on Enter", () => {
    assert.equal(decode(encodePacket(Command.enter, [], "crc"), "sum").checksumType, "crc");
    assert.equal(decode(encodePacket(Command.enter, [], "sum"), "crc").checksumType, "sum");
  });

  it("come back as they were, whatever follows them in the buffer", () => {
    const property = fc.property(packets, fc.uint8Array(), (packet, stale) => {
      const bytes = encodePacket(packet.code, packet.payload, packet.checksumType);
      const buffer = Uint8Array.of(...bytes, ...stale);
      assert.deepEqual(decodePacket(buffer, bytes.length, packet.checksumType), { ...packet });
    });
    fc.assert(property, SEEDED);
  });

  it("are refused with any one bit wrong, or cut short", () => {
    const property = fc.property(packets, fc.nat(), fc.nat(7), ({ code, payload, checksumType }, place, bit) => {
      const bytes = encodePacket(code, payload, checksumType);
      assert.equal(typeof decodePacket(bytes, place % bytes.length, checksumType), "number");
      bytes[place % bytes.length] ^= 1 << bit;
      assert.equal(typeof decode(bytes, checksumType), "number");
    });
    fc.assert(property, { ...SEEDED, numRuns: 1000 });
  });
});
