import assert from "node:assert/strict";
import { SECOND, useSimulator } from "./support.js";

describe("the API's calls that wait", () => {
  const started = useSimulator();

  const endings = {
    "disconnect()": (sim) => sim.phone.disconnect(),
    "start()": (sim) => sim.start(),
    "reset()": (sim) => sim.reset(),
    "a power cycle": (sim) => [false, true].forEach((on) => sim.power(on)),
    "AT:RST": (sim) => sim.host.command("AT:RST"),
    "AT:CNN-D": (sim) => sim.host.command("AT:CNN-D"),
    "a stall that outlasts the link": (sim) => sim.phone.stall(5 * SECOND),
    "waking the module": (sim) => {
      sim.host.command("AT:SLEEP-2");
      sim.waitFor("off");
      sim.pin("WAKEUP", 1);
    },
  };
  for (const [name, end] of Object.entries(endings)) {
    it(`open a link straight after ${name}`, () => {
      const sim = started();
      sim.phone.open();
      end(sim);
      sim.phone.open();
      sim.pin("WAKEUP", 0);
      sim.run(1000);
      sim.host.send("again");
      sim.run(SECOND);
      assert.equal(sim.phone.receiveText(), "again");
    });
  }

  it("say why no link can be opened", () => {
    const sim = started();
    sim.phone.open();
    assert.throws(() => sim.phone.open(), /already connected/);
    sim.power(false);
    assert.throws(() => sim.phone.open(), /not advertising/);
  });

  it("return their own answer, and not that of an earlier request", () => {
    const sim = started("PID-1234");
    sim.phone.open();
    sim.phone.subscribe("2b10");
    sim.phone.read("2a19");
    sim.run(1);
    sim.phone.subscribe("2b13");
    sim.phone.write("2b13", "\x05\x0f1234", { response: true });
    assert.equal(sim.phone.writeAndWait("2b13", "\x05\x0f1234"), 0);
    assert.equal(sim.snapshot().verified, true);
    assert.equal(sim.takeEvents().filter(({ e }) => e === "written").length, 3);
  });

  it("wait behind a queue that takes over 30 s", () => {
    const sim = started("HOLD-1");
    sim.host.command("AT:BPS-4800");
    sim.host.baud = 4800;
    sim.phone.open();
    const start = sim.now;
    sim.phone.send("x".repeat(50_000));
    assert.equal(sim.phone.writeAndWait("2b11", "last"), 0);
    assert.ok(sim.now - start > 60 * SECOND);
  });

  it("say when the link ended before the answer", () => {
    const sim = started();
    sim.phone.open();
    sim.reset();
    assert.throws(() => sim.phone.readAndWait("2a19"), /2a19 got no answer.*the link ended/);
  });

  it("pair with a shown passkey, and use the bond the next time", () => {
    const sim = started("SEC-2");
    sim.phone.open({ pair: { passkey: () => /SHOW-(\d{6})/.exec(sim.host.receiveText())[1] } });
    sim.start();
    sim.phone.open({ pair: { passkey: assert.fail } });
    assert.deepEqual([sim.snapshot().securityLevel, sim.snapshot().subscribed], [2, true]);
  });

  it("say why pairing failed", () => {
    const failing = (settings, pair) => () => started(...settings).phone.open({ pair });
    assert.throws(failing([], true), /reason 5: .*AT:SEC-1/);
    assert.throws(failing(["SEC-2"], true), /give the option passkey/);
    assert.throws(failing(["SEC-2", "PASS-111111"], { passkey: "111112" }), /the passkey is wrong/);
  });
});
