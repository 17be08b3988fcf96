import assert from "node:assert/strict";
import fc from "fast-check";
import { DEFAULT_OFFER } from "../../../hosts/desktop/phone/phone.js";
import { bareWorld, hex, unhex } from "../../support/world.js";

const LONG_UUID = "00060000-f8ce-11e4-abf4-0002a5d5c51b";
// Handles: GAP 1-5, GATT 6, then service 7, value 9, its configuration 10, value 12; service 13.
const SERVICES = [
  {
    uuid: "aa00",
    characteristics: [
      { id: 0, uuid: "aa01", properties: ["notify", "write"] },
      { id: 1, uuid: "aa02", properties: ["read", "writeWithoutResponse"] },
    ],
  },
  { uuid: LONG_UUID, characteristics: [] },
];
const VALUE = Uint8Array.from({ length: 44 }, (_, index) => index);

function radioRig(limits = {}) {
  const heard = [];
  const note =
    (name) =>
    (...values) =>
      void heard.push([name, ...values].join(" "));
  const rig = bareWorld(({ radio }) => {
    radio.start(
      SERVICES,
      {
        connected: () => ({ mtu: 23, dataLength: 27, phy: 1, notificationsPerEvent: 0, ...limits }),
        written: (id, bytes, length) => (heard.push(`written ${id} ${hex(bytes.subarray(0, length))}`), 0),
        read: () => VALUE,
        ...Object.fromEntries(["parametersChanged", "mtuChanged", "disconnected", "ready"].map((n) => [n, note(n)])),
        subscribed() {},
        pairingRequested: () => 5,
      },
      0,
    );
    radio.advertise({
      address: "020000000001",
      randomAddress: false,
      data: unhex("020106"),
      scanResponse: new Uint8Array(),
      interval: 32,
      channels: 7,
    });
  });
  return Object.assign(rig, { heard, radio: rig.board.radio, phone: rig.world.phone });
}

function connectedRig(offer, limits) {
  const rig = radioRig(limits);
  rig.phone.connect({ ...DEFAULT_OFFER, ...offer });
  rig.run(500_000);
  rig.phone.subscribe("aa01", true);
  rig.run(100_000);
  rig.take("written");
  rig.fill = (length = 20) => {
    let count = 0;
    while (rig.radio.notify(0, new Uint8Array(length), 0, length)) count++;
    return count;
  };
  rig.perEvent = () => {
    const events = rig.take("notify").map(({ event }) => event);
    return [...new Set(events)].map((event) => events.filter((other) => other === event).length);
  };
  return rig;
}

describe("virtual link", () => {
  it("has a queue that fills, and moves no more in an event than the phone takes", () => {
    const rig = connectedRig();
    assert.deepEqual([rig.fill(), rig.radio.unsent(0), rig.radio.drained()], [16, 320, false]);
    rig.run(100_000);
    assert.deepEqual([rig.perEvent(), rig.heard, rig.radio.unsent(0)], [[6, 6, 4], ["ready"], 0]);
  });

  it("moves no more in an event than fits its air time", () => {
    const rig = connectedRig({ intervalUs: 7500, packetsPerEvent: 100 });
    rig.fill();
    rig.run(100_000);
    // An exchange takes 80 + 150 + 296 + 150 µs of the 7200 that an event has.
    assert.deepEqual(rig.perEvent(), [10, 6]);
  });

  it("cuts a long packet into several exchanges", () => {
    const rig = connectedRig({ mtu: 247, packetsPerEvent: 10 }, { mtu: 247 });
    rig.fill(244);
    rig.run(1e6);
    assert.deepEqual(rig.perEvent(), Array(16).fill(1));
  });

  it("agrees on the least of what both ends offer", () => {
    const rig = connectedRig({ mtu: 185, dataLength: 251, phy: 2 }, { mtu: 247, dataLength: 100, phy: 2 });
    const { mtu, dataLength, phy } = rig.take("link").at(-1);
    assert.deepEqual([mtu, dataLength, phy, rig.heard], [185, 100, 2, ["mtuChanged 185"]]);
  });

  it("counts connection events through an idle day", () => {
    const rig = connectedRig();
    const notify = () => (rig.radio.notify(0, VALUE, 0, 1), rig.run(86_400e6), rig.take("notify")[0]);
    const [first, second] = [notify(), notify()];
    assert.deepEqual([second.event - first.event, second.t - first.t], [86_400 * 50, 86_400e6]);
  });

  it("grants parameters 6 events later, or repeats the old ones", () => {
    for (const [acceptParams, told] of [
      [true, "24 1 200"],
      [false, "16 0 400"],
    ]) {
      const rig = connectedRig({ acceptParams });
      rig.radio.requestParameters({ minInterval: 24, maxInterval: 40, latency: 1, timeout: 200 });
      rig.run(500_000);
      const [[asked], changes] = [rig.take("params"), rig.take("link")];
      assert.deepEqual([asked.minUs, asked.accepted, rig.heard], [30_000, acceptParams, [`parametersChanged ${told}`]]);
      assert.deepEqual(
        changes.map(({ t }) => Math.round((t - asked.t) / 20_000)),
        acceptParams ? [6] : [],
      );
    }
  });

  it("outlives a stall under the supervision timeout, but not one over it", () => {
    const rig = connectedRig();
    rig.world.air.stall(3_900_000);
    rig.run(5e6);
    assert.deepEqual(rig.heard, []);
    rig.world.air.stall(4_100_000);
    rig.run(5e6);
    assert.deepEqual([rig.take("disconnected")[0].by, rig.heard], ["timeout", ["disconnected"]]);
  });

  it("ends by timeout when the module resets, and takes no phone until then", () => {
    const rig = connectedRig();
    rig.world.module.reset();
    rig.run(3_900_000);
    assert.throws(() => rig.phone.connect(DEFAULT_OFFER), /already connected/);
    rig.run(100_000);
    assert.deepEqual([rig.take("disconnected")[0].by, rig.heard], ["timeout", []]);
  });

  it("keeps the phone's operations in order behind a long write and a long read", () => {
    const rig = connectedRig();
    rig.phone.write("aa01", VALUE, true);
    rig.phone.read("aa02");
    rig.phone.write("aa02", unhex("ff"), false);
    rig.run(1e6);
    assert.deepEqual(rig.heard, [`written 0 ${hex(VALUE)}`, "written 1 ff"]);
    assert.deepEqual(rig.take("read")[0].bytes, VALUE);
  });

  it("faults on a notification that does not fit the MTU", () => {
    const rig = connectedRig();
    assert.deepEqual([rig.fill(21), rig.faults()], [0, ["a notification did not fit the MTU"]]);
  });
});

describe("the module's ATT server, to another central", () => {
  let rig, ask;

  beforeEach(() => {
    rig = radioRig();
    const replies = [];
    const central = { connected() {}, changed() {}, disconnected() {}, received: (_, pdu) => replies.push(hex(pdu)) };
    rig.world.air.connect(central, { intervalUs: 7500, latency: 0, timeoutUs: 1e6, packetsPerEvent: 6 });
    rig.run(100_000);
    ask = (request, channel = 4) => {
      rig.world.air.link.sendToModule(channel, unhex(request));
      rig.run(30_000);
      return replies.splice(0).join();
    };
  });

  const exchanges = {
    "lists services": ["10 0100 ffff 0028", "11 06 0100 0500 0018 0600 0600 0118 0700 0c00 00aa"],
    "lists a 128-bit service": ["10 0d00 ffff 0028", "11 14 0d00 0d00 1bc5d5a50200f4abe411cef800000600"],
    "ends the list": ["10 0e00 ffff 0028", "01 10 0e00 0a"],
    "finds a service by UUID": ["06 0100 ffff 0028 00aa", "07 0700 0c00"],
    "lists characteristics": ["08 0700 0c00 0328", "09 07 0800 18 0900 01aa 0b00 06 0c00 02aa"],
    "lists descriptors": ["04 0a00 0a00", "05 01 0a00 0229"],
    "reads from an offset": ["0c 0c00 2a00", "0d 2a2b"],
    "refuses an offset past the end": ["0c 0c00 2d00", "01 0c 0c00 07"],
    "refuses a read that is not permitted": ["0a 0900", "01 0a 0900 02"],
    "refuses a write to the name": ["12 0300 41", "01 12 0300 03"],
    "refuses an unknown handle": ["0a 9900", "01 0a 9900 01"],
    "refuses an unknown request": ["0e 0100 0200", "01 0e 0100 06"],
    "refuses a truncated request": ["0a 01", "01 0a 0000 04"],
    "refuses to pair": ["01 03 00 01 10 07 07", "05 05", 6],
    "rejects a signalling command": ["14 07 0000", "01 07 0200 0000", 5],
  };
  for (const [name, [request, reply, channel]] of Object.entries(exchanges)) {
    it(name, () => assert.equal(ask(request, channel), reply.replaceAll(" ", "")));
  }

  it("drops a long write that is cancelled or has a hole", () => {
    assert.deepEqual([ask("16 0900 0000 aa"), ask("18 00")], ["1709000000aa", "19"]);
    ask("16 0900 0500 aa");
    assert.deepEqual([ask("18 01"), rig.heard], ["0118000007", []]);
  });

  it("answers any PDU at most once, within the MTU and without a fault", () => {
    const opcode = fc.oneof(fc.nat(0x20), fc.constant(0x52));
    const bytes = fc.array(fc.oneof(fc.nat(13), fc.constant(0), fc.nat(255)), { maxLength: 30 });
    const property = (channel, first, rest) => {
      assert.match(ask(hex([first, ...rest]), channel), /^[0-9a-f]{0,46}$/);
      assert.deepEqual(rig.faults(), []);
    };
    fc.assert(fc.property(fc.constantFrom(4, 4, 4, 5, 6, 64), opcode, bytes, property), { seed: 1, numRuns: 3000 });
  });
});
