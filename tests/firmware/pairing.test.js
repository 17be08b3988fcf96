import assert from "node:assert/strict";
import { bytes, describeFirmware, filler, wire } from "../support/driver.js";
import { BOOTLOADER } from "../support/ota.js";
import { connectAs, encrypt, next, pair, restartWith, subscribe } from "../support/pairing.js";

const NOT_SECURED = [0x05, 0x0f];
const [AUTHENTICATION_REQUIREMENTS, CONFIRM_VALUE_FAILED, NOT_SUPPORTED, KEY_SIZE, REPEATED_ATTEMPTS] = [3, 4, 5, 6, 9];

describeFirmware("pairing", (test) => {
  test("is refused with the factory settings, and SEC waits for the next start", (module) => {
    module.configure("SEC-1");
    connectAs(module);
    assert.equal(pair(module), NOT_SUPPORTED);
    assert.deepEqual([subscribe(module), module.ask("LINK?")], [0, "LINK-0"]);
  });

  test("comes before anything passes, either way", (module) => {
    restartWith(module, "SEC-1");
    connectAs(module);
    const { phone } = module;
    for (const status of [
      subscribe(module),
      phone.writeAndWait("2b11", bytes("a")),
      phone.readAndWait("2a19").status,
    ]) {
      assert.ok(NOT_SECURED.includes(status), `status ${status}`);
    }
    phone.write("2b11", bytes("early"));
    module.send("secret", 100);
    assert.equal(module.output(100), "");

    assert.equal(pair(module), 0);
    assert.equal(subscribe(module), 0);
    phone.write("2b11", bytes("down"));
    module.send("up");
    assert.deepEqual([module.output(100), module.packets()], [`${wire("LINK-1")}down`, ["up"]]);
    assert.deepEqual(module.counters(), { toPhone: 2, lostToPhone: 6, toHost: 4, lostToHost: 0 });
  });

  test("refuses each weaker way with its reason, and keeps the link", (module) => {
    restartWith(module, "SEC-2", "PASS-246810");
    connectAs(module);
    assert.deepEqual(
      [{ secure: false }, { keySize: 15 }, { keyboard: false }].map((offer) => pair(module, offer)),
      [AUTHENTICATION_REQUIREMENTS, KEY_SIZE, AUTHENTICATION_REQUIREMENTS],
    );
    module.configure("PAIR-0");
    assert.equal(pair(module), NOT_SUPPORTED);
    module.configure("PAIR-1");
    assert.equal(pair(module, { passkey: "246810" }), 0);
    // A fixed passkey is not shown.
    assert.equal(module.output(), wire("LINK-2"));
  });

  test("shows a new random passkey each time, even with QUIET", (module) => {
    restartWith(module, "SEC-2", "QUIET-1");
    const shown = [];
    const passkey = () => shown[shown.push(/^AT:SHOW-(\d{6})\r\n$/.exec(module.output())[1]) - 1];
    for (const phone of [0, 1]) {
      connectAs(module, phone);
      assert.equal(pair(module, { passkey }), 0);
      assert.equal(module.ask("LINK?"), "LINK-2");
    }
    assert.notEqual(shown[0], shown[1]);
  });

  test("waits twice as long after each wrong passkey, except for a phone with a bond", (module) => {
    restartWith(module, "SEC-2", "PASS-246810", "ADP-0032003207");
    connectAs(module, 0);
    pair(module, { passkey: "246810" });
    const guessWrongly = () => {
      connectAs(module, 1);
      assert.equal(pair(module, { passkey: "111111" }), CONFIRM_VALUE_FAILED);
      const failedAt = module.sim.now;
      assert.equal(next(module, "disconnected").by, "module");
      module.wait(100);
      return (ms) => module.wait(ms - (module.sim.now - failedAt) / 1000);
    };
    guessWrongly()(5000);
    const waitUntil = guessWrongly();
    connectAs(module, 0);
    assert.equal(encrypt(module), 0);
    connectAs(module, 1);
    waitUntil(9000);
    assert.equal(pair(module), REPEATED_ATTEMPTS);
    waitUntil(10000);
    assert.equal(pair(module, { passkey: "246810" }), 0);

    guessWrongly()(5000);
    connectAs(module, 1);
    assert.equal(pair(module, { passkey: "246810" }), 0);
  });

  test("has 60 s, after which the link ends", (module) => {
    restartWith(module, "SEC-1");
    connectAs(module);
    module.wait(59000);
    assert.deepEqual(module.take("disconnected"), []);
    assert.equal(next(module, "disconnected", 1500).by, "module");
  });

  test("starts the verify code's 10 s", (module) => {
    restartWith(module, "SEC-1", "PID-1234");
    connectAs(module);
    module.wait(15000);
    assert.equal(pair(module), 0);
    module.wait(8500);
    assert.deepEqual(module.take("disconnected"), []);
    assert.equal(next(module, "disconnected", 2000).by, "module");
  });

  test("loses no command that comes meanwhile", (module) => {
    restartWith(module, "SEC-1", "QUIET-1");
    connectAs(module);
    module.phone.pair();
    for (let count = 0; count < 60; count++) module.send(wire("CDL?"), 20);
    assert.equal(next(module, "paired").status, 0);
    assert.equal(module.output(500), wire("CDL-00").repeat(60));
  });

  test("guards OTA mode too", (module) => {
    restartWith(module, "SEC-1");
    connectAs(module);
    pair(module);
    module.phone.write("2b12", "bootloader");
    next(module, "disconnected");
    module.wait(500);
    connectAs(module);
    assert.ok(NOT_SECURED.includes(subscribe(module, BOOTLOADER)));
    assert.deepEqual([encrypt(module), subscribe(module, BOOTLOADER)], [0, 0]);
  });

  test("leaves a link that carries a stream whole", (module) => {
    restartWith(module, "SEC-1", "QUIET-1");
    connectAs(module);
    pair(module);
    subscribe(module);
    module.phone.send(bytes(filler(2000)));
    module.send(filler(2000, "^"));
    assert.deepEqual([module.output(1500), module.packets().join("")], [filler(2000), filler(2000, "^")]);
  });
});

describeFirmware("the link's strength", (test) => {
  test("is told only while there is a link", (module) => {
    assert.equal(module.ask("RSSI?"), "DENY");
    module.connect();
    assert.match(module.ask("RSSI?"), /^RSSI-\d{2}$/);
    module.disconnect();
    assert.equal(module.ask("RSSI?"), "DENY");
  });

  test("follows the signal", { simulatorOnly: "it sets the signal's strength" }, (module) => {
    module.connect();
    module.phone.setRssi(-87);
    assert.equal(module.ask("RSSI?"), "RSSI-87");
  });
});
