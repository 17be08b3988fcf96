import assert from "node:assert/strict";
import fc from "fast-check";
import { bytes, describeFirmware, filler, MODERN_PHONE, text, wire } from "../support/driver.js";

const TO_PHONE_CAPACITY = 20480;
const TO_HOST_CAPACITY = 8192;

function mostInOneEvent(notifications) {
  const counts = {};
  for (const { event } of notifications) counts[event] = (counts[event] ?? 0) + 1;
  return Math.max(...Object.values(counts));
}

function isSubsequence(part, whole) {
  let at = 0;
  return [...part].every((byte) => (at = whole.indexOf(byte, at) + 1) > 0);
}

describeFirmware("transparent data", (test, withModule, isImage) => {
  test("all 256 byte values pass both ways, and the phone's are never commands", (module) => {
    const all = text(Uint8Array.from({ length: 256 }, (_, value) => value));
    module.connect();
    module.phone.send(bytes(wire("RST") + all));
    module.send(all);
    assert.deepEqual([module.packets(200).join(""), module.output()], [all, wire("RST") + all]);
    assert.deepEqual(module.counters(), { toPhone: 256, lostToPhone: 0, toHost: 264, lostToHost: 0 });
  });

  test("waiting bursts are cut into full packets and a remainder each", (module) => {
    module.connect();
    module.phone.stall(1000000);
    const lengths = [20, 21, 45, ...Array(40).fill(3)];
    for (const length of lengths) module.send(filler(length), 2);
    assert.deepEqual(
      module.packets(1500),
      lengths.flatMap((length) => filler(length).match(/.{1,20}/g)),
    );
  });

  test("more bursts than it can tell apart lose no byte", (module) => {
    module.connect();
    module.phone.stall(1000000);
    for (const byte of filler(300)) module.send(byte, 2);
    assert.equal(module.packets(1500).join(""), filler(300));
  });

  test("full packets leave while their burst arrives", (module) => {
    module.configure("BPS-9600");
    module.connect();
    module.sim.host.send(filler(200));
    assert.ok(module.packets(100).length >= 3);
  });

  for (const packetsPerEvent of [4, 5, 14]) {
    test(`without FAST a phone that takes ${packetsPerEvent} packets an event gets 4 of 20 bytes: 4000 B/s`, (module) => {
      module.connect({ ...MODERN_PHONE, packetsPerEvent });
      module.sim.host.send(filler(8000));
      module.wait(2050);
      const notifications = module.take("notify");
      assert.deepEqual([notifications.length, mostInOneEvent(notifications)], [400, 4]);
    });
  }

  test("FAST applies from the next connection", (module) => {
    module.connect(MODERN_PHONE);
    module.configure("FAST-1");
    module.send(filler(30));
    assert.equal(module.packets(100).length, 2);
    module.disconnect();
    module.connect(MODERN_PHONE);
    module.send(filler(500));
    assert.deepEqual(
      module.packets(100).map(({ length }) => length),
      [244, 244, 12],
    );
    module.wait(1000);
    const { mtu, dataLength, phy } = module.take("link").at(-1);
    assert.deepEqual([mtu, dataLength, phy], [247, 251, 2]);
  });

  test("1 Mbaud passes at the wire's pace, through a save that erases", (module) => {
    // Beside a busy radio an erase can outlast the backlog, so then an earlier save does the erasing.
    if (module.quirks.includes("flash-busy")) module.configure("CDL-1", "SAVE");
    module.configure("FAST-1", "BPS-1000000");
    module.connect(MODERN_PHONE);
    module.send(wire("SAVE") + filler(100000));
    assert.deepEqual([module.packets(100).join(""), module.output()], [filler(100000), wire("OK")]);
  });

  test("an overflow to the phone drops the newest bytes", (module) => {
    module.configure("FAST-1", "BPS-1000000");
    module.connect();
    module.phone.stall(400000);
    module.send(filler(30000));
    const got = module.packets(5000).join("");
    assert.ok(got.length >= TO_PHONE_CAPACITY && got === filler(got.length));
    assert.equal(module.counters().lostToPhone, 30000 - got.length);
  });

  test(
    "with FLOW a host that obeys RTS loses nothing, and its pauses end no burst",
    { quirks: ["flash-busy"] },
    (module) => {
      module.configure("FAST-1", "FLOW-1", "BPS-1000000");
      module.connect();
      const data = `.${wire("RST").repeat(4000)}`;
      module.sim.host.send(wire("SAVE") + data, { flow: true });
      assert.deepEqual([module.packets(7000).join(""), module.output()], [data, wire("OK")]);
    },
  );

  test("an unsaved FLOW does not hold the host after a wake from stop", (module) => {
    module.configure("FLOW-1");
    module.ask("SLEEP-3");
    module.sim.pin("WAKEUP", 1);
    assert.equal(module.output(1000), wire("CPU-0", "CNN-0", "CNN-1"));
    module.sim.pin("WAKEUP", 0);
    module.sim.run(100);
    module.sim.host.send(wire("FLOW?"), { flow: true });
    assert.equal(module.output(50), wire("FLOW-0"));
  });

  test("a stuck host costs writes, but no line", { quirks: ["few-att-errors"] }, (module) => {
    module.configure("FLOW-1");
    module.connect();
    module.sim.pin("CTS", 1);
    module.phone.send(filler(9000));
    assert.equal(module.phone.writeAndWait("2b11", "refused"), module.quirks.includes("few-att-errors") ? 0x80 : 0x11);
    module.send(wire("CDL?").repeat(300), 1500);
    module.disconnect();
    module.sim.pin("CTS", 0);
    assert.equal(module.output(1500), filler(TO_HOST_CAPACITY) + wire("CDL-00").repeat(300) + wire("CNN-3", "CNN-1"));
    assert.equal(module.counters().lostToHost, 9000 - TO_HOST_CAPACITY);
  });

  test("unsubscribing discards what waits", (module) => {
    module.connect();
    module.send(filler(3000));
    module.phone.subscribe("2b10", false);
    module.send("unheard", 200);
    const before = module.packets(200).join("").length;
    module.phone.subscribe("2b10");
    module.wait(100);
    module.send("again");
    assert.deepEqual(module.packets(100), ["again"]);
    assert.ok(before < 2000);
    assert.equal(module.counters().lostToPhone, 3007 - before);
  });

  test("2b11 reads as this link's last write, and a write to 2b10 is discarded and counted", (module) => {
    module.connect();
    assert.deepEqual([module.phone.writeAndWait("2b11", filler(512)), module.phone.writeAndWait("2b10", "no")], [0, 0]);
    assert.deepEqual([text(module.phone.readAndWait("2b11").bytes), module.output()], [filler(512), filler(512)]);
    assert.equal(module.counters().lostToHost, 2);
    module.disconnect();
    module.connect();
    assert.equal(module.phone.readAndWait("2b11").bytes.length, 0);
  });

  it("every byte is delivered in order or counted, whatever the link does", () => {
    const step = fc.tuple(
      fc.constantFrom("host", "host", "phone", "stall", "subscribe", "reconnect", "wait"),
      fc.integer({ min: 1, max: 9000 }),
    );
    const property = fc.property(fc.boolean(), fc.array(step, { maxLength: 14 }), (fast, steps) =>
      withModule((module) => {
        if (fast) module.configure("FAST-1", "BPS-1000000");
        module.configure("QUIET-1");
        module.connect(MODERN_PHONE);
        const sent = { host: "", phone: "" };
        for (const [index, [kind, amount]] of steps.entries()) {
          const data = filler(amount, String.fromCharCode(0x61 + index));
          if (kind in sent) sent[kind] += data;
          if (kind === "host") module.send(data, amount % 3);
          else if (kind === "phone") module.phone.send(data);
          else if (kind === "stall") module.phone.stall(amount * 10);
          else if (kind === "subscribe") module.phone.subscribe("2b10", amount % 2 === 0);
          else if (kind === "wait") module.wait(amount / 10);
          else {
            // A phone drops its own queue when it leaves, which is no loss of the module's.
            module.phone.writeAndWait("2b10", "");
            module.phone.disconnect();
            module.wait(300);
            module.phone.open(MODERN_PHONE);
          }
        }
        const [atPhone, atHost] = [module.packets(20000).join(""), module.output()];
        assert.ok(isSubsequence(atPhone, sent.host) && isSubsequence(atHost, sent.phone));
        assert.deepEqual(module.counters(), {
          toPhone: atPhone.length,
          lostToPhone: sent.host.length - atPhone.length,
          toHost: atHost.length,
          lostToHost: sent.phone.length - atHost.length,
        });
      }),
    );
    fc.assert(property, { seed: 3, numRuns: isImage ? 8 : 25 });
  });
});
