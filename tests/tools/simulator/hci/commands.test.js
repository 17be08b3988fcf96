// Each command against the Core Specification, volume 4, part E, section 7.
import assert from "node:assert/strict";
import { connectTo, controllerBench, MODULE, same, SCAN, SECOND, STRANGER } from "./controller-bench.js";
import { hex } from "./support.js";

const RANDOM_ADDRESS = "01 0520 06 1122334455f0";
const RECEIVER_TEST = "01 1d20 01 00";
const ENCRYPT = `01 1920 1c 0100 ${"00".repeat(10)} ${"5a".repeat(16)}`;
const LINK = connectTo(MODULE);

/** What is refused, the commands that come first, the command, and its status. */
// prettier-ignore
const REFUSALS = [
  ["Disconnect with reason 0", [LINK], "01 0604 03 0100 00", 0x12],
  ["Disconnect with the controller's own reason", [LINK], "01 0604 03 0100 16", 0x12],
  ["a handle out of range", [LINK], "01 0604 03 000f 13", 0x12],
  ["a second link to one peer", [LINK], LINK, 0x0b],
  ["a link to a second peer", [LINK], connectTo(STRANGER), 0x09],
  ["connecting while connecting", [connectTo(STRANGER)], LINK, 0x0c],
  ["connecting from a random address that is not set", [], connectTo(MODULE, "00", "01"), 0x12],
  ["connecting from an unknown type of address", [RANDOM_ADDRESS], connectTo(MODULE, "00", "04"), 0x12],
  ["event lengths in the wrong order", [], LINK.replace(/0000 0000$/, "0200 0100"), 0x12],
  ["an update with event lengths in the wrong order", [LINK], "01 1320 0e 0100 1000 1000 0000 6400 0200 0100", 0x12],
  ["a random address while scanning", [SCAN], RANDOM_ADDRESS, 0x0c],
  ["a random address while connecting", [connectTo(STRANGER)], RANDOM_ADDRESS, 0x0c],
  ["scanning from a random address that is not set", ["01 0b20 07 00 1000 1000 01 00"], SCAN, 0x12],
  ["scanning from an unknown type of address", [], "01 0b20 07 00 1000 1000 04 00", 0x12],
  ["an extended filter policy", [], "01 0b20 07 00 1000 1000 00 02", 0x11],
  ["listing an unknown type of address", [], "01 1120 07 02 665544332211", 0x12],
  ["unlisting an unknown type of address", [], "01 1220 07 02 665544332211", 0x12],
  ["32 bytes of advertising data", [], `01 0820 20 20 ${"00".repeat(31)}`, 0x12],
  ["32 bytes of scan response", [], `01 0920 20 20 ${"00".repeat(31)}`, 0x12],
  ["the coded PHY", [LINK], "01 3220 07 0100 00 04 04 0000", 0x11],
  ["the coded PHY as a default", [], "01 3120 03 00 07 01", 0x11],
  ["a reserved PHY", [LINK], "01 3220 07 0100 01 00 09 0000", 0x11],
  ["a wish for no PHY", [LINK], "01 3220 07 0100 00 00 01 0000", 0x12],
  ["no PHY as a default", [], "01 3120 03 01 00 00", 0x12],
  ["too short a packet time", [LINK], "01 2220 06 0100 1b00 4701", 0x12],
  ["too long a default packet time", [], "01 2420 04 fb00 9142", 0x12],
  ["marking every channel bad", [], "01 1420 05 00000000e0", 0x12],
  ["the channel map of no link", [], "01 1520 02 0100", 0x02],
  ["an unknown type of power level", [LINK], "01 2d0c 03 0100 02", 0x12],
  ["encrypting no link", [], ENCRYPT, 0x02],
  ["a key reply from a central", [LINK], `01 1a20 12 0100 ${"00".repeat(16)}`, 0x0c],
  ["a negative key reply from a central", [LINK], "01 1b20 02 0100", 0x0c],
  ["a test on channel 40", [], "01 1e20 03 28 25 00", 0x12],
  ["a test of an unknown payload", [], "01 1e20 03 00 25 08", 0x12],
  ["a test on the coded PHY", [], "01 3320 03 00 03 00", 0x11],
  ["a test during a link", [LINK], "01 3420 04 00 25 00 02", 0x0c],
  ["scanning during a test", [RECEIVER_TEST], SCAN, 0x0c],
  ["connecting during a test", [RECEIVER_TEST], LINK, 0x0c],
  ["ending no test", [], "01 1f20 00", 0x0c],
];

describe("the virtual controller's commands", () => {
  const { after, connect } = controllerBench();
  const statusOf = (answer) => hex(answer)[answer.startsWith("040e") ? 6 : 3];

  for (const [what, first, request, status] of REFUSALS) {
    it(`refuses ${what}`, () => {
      for (const packet of first) assert.equal(statusOf(after(SECOND, packet)[0]), 0);
      assert.deepEqual(after(0, request).map(statusOf), [status]);
    });
  }

  it("lists the commands that a central with encryption must have", () => {
    const octets = hex(after(0, "01 0210 00")[0]).subarray(7);
    const expected = { 0: 0x20, 2: 0x80, 5: 0xc0, 10: 0x04, 14: 0x28, 15: 0x22, 26: 0xfd, 27: 0xff, 28: 0x7f };
    for (const [octet, bits] of Object.entries(expected)) assert.equal(octets[octet], bits, `octet ${octet}`);
    same(after(0, "01 0320 00"), "04 0e 0c 01 0320 00 2101000000000000");
  });

  it("takes each reason for a Disconnect that a host may give", () => {
    ["05", "13", "14", "15", "1a", "29", "3b"].forEach((reason, index) => {
      after(2 * SECOND, LINK);
      const handle = `0${index + 1}00`;
      same(after(SECOND, `01 0604 03 ${handle} ${reason}`), "04 0f 04 00 01 0604", `04 05 04 00 ${handle} 16`);
    });
  });

  it("tells its power, and a channel map that follows the host's classification", () => {
    connect();
    same(after(0, "01 2d0c 03 0100 01"), "04 0e 07 01 2d0c 00 0100 00");
    const mapAfter = (...packets) =>
      after(0, ...packets, "01 1520 02 0100")
        .at(-1)
        .slice(-10);
    assert.equal(mapAfter(), "ffffffff1f");
    assert.equal(mapAfter("01 1420 05 00ff00fff1"), "00ff00ff11");
    assert.equal(mapAfter("01 1420 05 0000000010"), "0100000010");
  });

  it("ignores the wish for a PHY where the host says that it has none", () => {
    same(after(0, "01 3120 03 03 04 00"), "04 0e 04 01 3120 00");
  });

  it("enciphers the block of FIPS 197, appendix C.1", () => {
    const request = "01 1720 20 0f0e0d0c0b0a09080706050403020100 ffeeddccbbaa99887766554433221100";
    same(after(0, request), "04 0e 14 01 1720 00 5ac5b47080b7cdd830047b6ad8e0c469");
  });

  it("encrypts once at a time, and tells that the module has no key", () => {
    connect();
    same(after(SECOND, ENCRYPT, ENCRYPT), "04 0f 04 00 01 1920", "04 0f 04 0c 01 1920", "04 08 04 06 0100 00");
  });

  it("hears no packet in a receiver test", () => {
    same(after(SECOND, RECEIVER_TEST, "01 1f20 00"), "04 0e 04 01 1d20 00", "04 0e 06 01 1f20 00 0000");
    connect();
  });
});
