import assert from "node:assert/strict";
import { runInNewContext } from "node:vm";
import { SECOND, useSimulator, warningsOf } from "./support.js";

const long = (uuid) => `0000${uuid}-0000-1000-8000-00805f9b34fb`;

describe("the API's UUIDs and bytes", () => {
  const started = useSimulator();
  function opened(...settings) {
    const sim = started(...settings);
    sim.phone.open();
    sim.run(SECOND);
    sim.takeEvents();
    return sim;
  }

  const forms = {
    "the 128-bit form": long,
    "upper case": (uuid) => long(uuid).toUpperCase(),
    "no dashes": (uuid) => long(uuid).replaceAll("-", ""),
    "0x in front": (uuid) => `0x${uuid.toUpperCase()}`,
  };
  for (const [name, spell] of Object.entries(forms)) {
    it(`takes a UUID with ${name} in every call`, () => {
      const sim = opened();
      assert.equal(sim.phone.writeAndWait(spell("2b11"), "a"), 0);
      assert.equal(sim.phone.readAndWait(spell("2a19")).status, 0);
      sim.phone.write(spell("2b11"), "b");
      sim.phone.subscribe(spell("2b10"));
      sim.phone.read(spell("2a19"));
      sim.host.send("c");
      sim.run(SECOND);
      assert.deepEqual([sim.host.receiveText(), sim.phone.receiveText(spell("2b10"))], ["ab", "c"]);
      assert.deepEqual([sim.waitFor("written", 0).uuid, sim.waitFor("read", 0).uuid], ["2b10", "2a19"]);
    });
  }

  it("warns of receiving from a UUID that cannot notify, and keeps the data", () => {
    const sim = opened();
    sim.host.send("waits");
    sim.run(SECOND);
    for (const uuid of ["2b01", long("2b11"), "2b00", "ffe1"]) {
      assert.match(warningsOf(() => sim.phone.receiveText(uuid)).join(), /can receive nothing from .*only 2b10/);
    }
    for (const uuid of ["2b1O", "", null, 0x2b10]) assert.throws(() => sim.phone.receive(uuid), /uuid must be/);
    assert.equal(sim.phone.receiveText(), "waits");
  });

  it("follows the host's data to the second service", () => {
    const sim = opened("PROF-2");
    sim.host.send("up");
    sim.phone.send("down");
    sim.run(SECOND);
    assert.match(warningsOf(() => sim.phone.receiveText("2b10")).join(), /data waits on ffe1/);
    assert.deepEqual([sim.phone.receiveText(), sim.host.receiveText()], ["up", "down"]);
  });

  it("keeps a split character whole, however often it is polled", () => {
    const sim = opened();
    const text = "\uFEFF21.5 °C € 😀";
    const polled = { phone: "", host: "" };
    for (const byte of Buffer.from(text)) {
      for (const side of ["host", "phone"]) sim[side].send(Uint8Array.of(byte));
      sim.run(100_000);
      for (const side of ["host", "phone"]) polled[side] += sim[side].receiveText();
    }
    assert.deepEqual(polled, { phone: text, host: text });
  });

  it("gives the start of a character to `receive`, and marks bytes that are no UTF-8", () => {
    const sim = opened();
    sim.host.send(Uint8Array.of(0xff, 0x41, 0xc2));
    sim.run(SECOND);
    assert.deepEqual([sim.phone.receiveText(), sim.phone.receive()], ["\uFFFDA", Uint8Array.of(0xc2)]);
  });

  it("takes bytes in any buffer or view, from any realm", () => {
    const sim = opened();
    const sources = [
      "Uint8Array.of(104, 105)",
      "Uint8Array.of(104, 105).buffer",
      "new DataView(Uint8Array.of(0, 104, 105, 0).buffer, 1, 2)",
      "Int8Array.of(0, 104, 105).subarray(1)",
    ];
    const shared = new SharedArrayBuffer(2);
    new Uint8Array(shared).set([104, 105]);
    for (const bytes of [...sources.map((source) => runInNewContext(source)), Uint8Array.of(104, 105).buffer, shared]) {
      sim.host.send(bytes);
      sim.phone.send(bytes);
      sim.phone.write("2b11", bytes);
      sim.phone.writeAndWait("2b11", bytes);
      sim.run(SECOND);
      assert.deepEqual([sim.phone.receiveText(), sim.host.receiveText()], ["hi", "hihihi"]);
    }
    for (const bytes of [[104], 104, undefined, {}]) assert.throws(() => sim.host.send(bytes), /bytes must be/);
  });

  it("counts bytes that were written to 2b10", () => {
    const sim = opened();
    sim.phone.writeAndWait("2b10", "wrong");
    assert.deepEqual(sim.snapshot().toHost.discarded, { wrongCharacteristic: 5 });
    assert.equal(sim.host.command("AT:STAT?"), "AT:STAT-0,0,0,5");
  });
});
