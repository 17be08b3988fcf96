import assert from "node:assert/strict";
import { answer } from "../../../../tools/simulator/bench-protocol/requests.js";
import { SECOND, useSimulator } from "../../../hosts/desktop/api/support.js";
import { hex } from "../../../support/world.js";

describe("the bench protocol's link", () => {
  const started = useSimulator();

  function bench(...settings) {
    const sim = started(...settings);
    const ask = (op, fields) => answer(sim, { op, ...fields });
    /** Makes a request that must be taken, and returns the events of the seconds after it. */
    const after = (op, fields, seconds = 2) => {
      const { error, events } = ask(op, fields);
      assert.equal(error, undefined);
      return [...events, ...ask("run", { us: seconds * SECOND }).events];
    };
    return { sim, ask, after };
  }
  const named = (events, name) => events.find(({ e }) => e === name);
  const result = (events) => ["status", "authenticated", "bonded"].map((field) => named(events, "paired")[field]);
  const output = (events) => Buffer.from(events.map((event) => (event.e === "uart" ? event.hex : "")).join(""), "hex");

  it("gives each value's handle", () => {
    const { ask, after } = bench();
    after("connect");
    const [name, appearance] = ask("gatt").services[0].characteristics;
    assert.deepEqual([name, appearance.handle], [{ uuid: "2a00", handle: 3, properties: ["read"] }, 5]);
  });

  it("refuses pairing requests that are malformed or impossible now", () => {
    const { ask, after } = bench("SEC-1");
    const refuses = (op, fields, reason) => assert.match(ask(op, fields).error, reason);
    refuses("pair", {}, /not connected/);
    refuses("connect", { phone: 16 }, /phone must be/);
    refuses("forget", { phone: -1 }, /phone must be/);
    after("connect");
    refuses("encrypt", {}, /no bond/);
    refuses("passkey", { digits: "123456" }, /not asking/);
    refuses("passkey", { digits: 123456 }, /string of 6 digits/);
    refuses("pair", { keySize: 17 }, /keySize must be/);
    after("pair", {}, 0);
    refuses("pair", {}, /under way/);
    ask("run", { us: 2 * SECOND });
    after("encrypt", {}, 0);
    for (const op of ["pair", "encrypt"]) refuses(op, {}, /under way/);
  });

  it("keeps a bond for each phone, until that phone forgets it", () => {
    const { sim, ask, after } = bench("SEC-1");
    const visit = (phone, op, fields) => {
      after("connect", { phone });
      const events = after(op, fields);
      after("disconnect");
      return events;
    };
    assert.deepEqual(result(visit(3, "pair")), [0, false, true]);
    assert.deepEqual(result(visit(4, "pair", { bond: false })), [0, false, false]);
    assert.equal(named(visit(3, "encrypt"), "encrypted").status, 0);
    sim.host.command("AT:BOND-0");
    assert.equal(named(visit(3, "encrypt"), "encrypted").status, 6);
    ask("forget", { phone: 3 });
    assert.throws(() => visit(3, "encrypt"), /no bond/);
  });

  it("gives 0x3d and a timeout when the module has another key", () => {
    const { sim, after } = bench("SEC-1");
    after("connect");
    after("pair");
    // The phone takes the new key, but the module cannot store it.
    sim.failFlash(1000);
    assert.deepEqual(result(after("pair")), [0, false, true]);
    after("reset", {}, 5);
    after("connect");
    const events = after("encrypt", {}, 5);
    assert.deepEqual([named(events, "encrypted").status, named(events, "disconnected").by], [0x3d, "timeout"]);
  });

  it("fails pairing with 1 when no passkey comes in 30 s, and pairs no more on that link", () => {
    const { ask, after } = bench("SEC-2");
    after("connect");
    const events = after("pair", {}, 35);
    const { t, status } = named(events, "paired");
    assert.deepEqual([status, t - named(events, "passkey").t], [1, 30 * SECOND]);
    assert.match(ask("pair").error, /timed out/);
  });

  it("fails pairing with 8 when the module stays silent for 30 s", () => {
    const { sim, after } = bench("SEC-1");
    after("connect", { timeoutUs: 32 * SECOND, acceptParams: false });
    after("pair", {}, 0.03);
    sim.phone.stall(31 * SECOND);
    assert.deepEqual(result(after("stats", {}, 31)), [8, false, false]);
  });

  it("shows a new passkey for each pairing, and the same ones in every run", () => {
    const passkeys = () => {
      const { after } = bench("SEC-2");
      after("connect");
      return [1, 2].map(() => {
        const [, digits] = /SHOW-(\d{6})/.exec(output(after("pair")));
        assert.deepEqual(result(after("passkey", { digits }, 4)), [0, true, true]);
        return digits;
      });
    };
    const first = passkeys();
    assert.notEqual(first[0], first[1]);
    assert.deepEqual(passkeys(), first);
  });

  it("keeps an event's last packet in the module's queue until the next event", () => {
    const { sim, ask, after } = bench();
    after("connect", {}, 10);
    after("subscribe", { uuid: "2b10" });
    ask("uart", { hex: hex("one") });
    const { t } = sim.waitFor("notify");
    const passedAt = (us) => (sim.run(t + us - sim.now), sim.snapshot().toPhone.passed);
    assert.deepEqual([passedAt(19_000), passedAt(21_000)], [0, 3]);
  });

  it("sets the strength that AT:RSSI? reports", () => {
    const { sim, ask, after } = bench();
    after("connect");
    assert.equal(sim.host.command("AT:RSSI?"), "AT:RSSI-60");
    after("rssi", { dbm: -87 });
    assert.equal(sim.host.command("AT:RSSI?"), "AT:RSSI-87");
    assert.match(ask("rssi", { dbm: 87 }).error, /from -127 to -1/);
  });

  it("warns of a field that it ignores, each time", () => {
    const { ask } = bench();
    for (let count = 0; count < 2; count++) {
      const { ok, warning } = ask("uart", { hex: "00", baudRate: 9600 });
      assert.deepEqual([ok, warning], [true, 'uart ignores the option "baudRate": did you mean "baud"?']);
    }
    assert.match(ask("run", { ms: 5 }).warning, /"ms": did you mean "us"/);
    assert.equal("warning" in ask("run", { us: 5 }), false);
  });
});
