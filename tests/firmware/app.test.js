import assert from "node:assert/strict";
import { bytes, describeFirmware, filler, wire } from "../support/driver.js";

const COMMAND = 0x0e;
const VERIFY = 0x0f;
const RIGHT = [VERIFY, "\0"];
const WRONG = [VERIFY, "\x01"];
const NO_CODE = [VERIFY, "\x02"];
const LINK_COMMANDS = ["PROF-1", "SEC-0", "PASS?", "PAIR-1", "HOLD-1", "LINK?", "RSSI?", "BOND?", "BOND-0"];

describeFirmware("app commands and the verify code", (test) => {
  test("an app may ask three things, in any dress", (module) => {
    module.connect();
    for (const query of ["VER?", "MAC?", "PID?"]) {
      for (const sent of [query, `AT:${query}\r\n`, query.toLowerCase()]) {
        assert.deepEqual(module.app(COMMAND, sent), [COMMAND, module.ask(query)]);
      }
    }
  });

  test("it is denied every other command", (module) => {
    module.connect();
    for (const line of ["REN?", "REN-x", "MAC-0123456789AB", "SAVE", "RST", "HELP", "STAT?", "CNN-D", "SLEEP-3"].concat(
      LINK_COMMANDS,
    )) {
      assert.deepEqual(module.app(COMMAND, line), [COMMAND, "DENY"], line);
    }
    assert.deepEqual(
      [module.app(COMMAND, "WHAT?"), module.app(COMMAND, "PID-1")],
      [
        [COMMAND, "ERP"],
        [COMMAND, "WRONG"],
      ],
    );
    assert.equal(module.output(), "");
  });

  test("a malformed frame is ERP", (module) => {
    module.connect();
    for (const frame of [
      "",
      "\0",
      "\x01",
      "\x04\x0eVER?",
      "\x06\x0eVER?",
      "\x05\x0dVER?",
      `\x14\x0e${"VER?".padEnd(19)}`,
    ]) {
      module.phone.writeAndWait("2b13", bytes(frame));
      assert.deepEqual(module.packets(100, "2b13"), ["\x04\x0eERP"], JSON.stringify(frame));
    }
  });

  test("an answer overtakes waiting data", (module) => {
    module.connect();
    module.send(filler(4000));
    assert.deepEqual(module.app(COMMAND, "PID?"), [COMMAND, "PID-0000"]);
    assert.equal(module.packets(1000).join(""), filler(4000));
  });

  test("a code from the app is stored alone, for the next link", { quirks: ["flash-busy"] }, (module) => {
    module.configure("REN-Unsaved");
    module.connect();
    assert.deepEqual([module.app(COMMAND, "PID-c0de"), module.app(VERIFY, "C0DE")], [[COMMAND, "OK"], NO_CODE]);
    assert.deepEqual([module.ask("PID?"), module.ask("REN?")], ["PID-C0DE", "REN-Unsaved"]);
    module.disconnect();
    module.powerCycle();
    assert.deepEqual([module.ask("PID?"), module.ask("REN?")], ["PID-C0DE", "REN-HF-BL100-CU"]);
  });

  test("a code that cannot be stored is denied, and not taken", (module) => {
    module.connect();
    module.sim.failFlash(1000);
    assert.deepEqual([module.app(COMMAND, "PID-C0DE"), module.ask("PID?")], [[COMMAND, "DENY"], "PID-0000"]);
  });

  for (const code of ["C0DE", "c0de", "\xc0\xde"]) {
    test(`everything is locked until the code ${JSON.stringify(code)}`, (module) => {
      module.configure("PID-C0DE");
      module.connect();
      module.send("early");
      module.phone.send("sneak");
      module.phone.writeAndWait("2b12", "bootloader");
      assert.deepEqual(
        ["2a19", "2b11"].map((uuid) => module.phone.readAndWait(uuid).status),
        [8, 8],
      );
      assert.deepEqual([module.app(COMMAND, "VER?"), module.app(VERIFY, "C0D")], [[COMMAND, "DENY"], WRONG]);
      assert.deepEqual(module.app(VERIFY, code), RIGHT);
      assert.equal(module.phone.readAndWait("2b11").bytes.length, 0);
      module.phone.send("in");
      module.send("out");
      assert.deepEqual([module.packets(15000), module.output()], [["out"], "in"]);
      assert.deepEqual(module.counters(), { toPhone: 3, lostToPhone: 5, toHost: 2, lostToHost: 5 });
    });
  }

  test("each link has 10 s to give it", (module) => {
    module.configure("PID-C0DE");
    module.connect();
    module.app(VERIFY, "C0DE");
    module.disconnect();
    module.forget();
    module.phone.connect();
    assert.equal(module.output(11000), wire("CNN-2", "CNN-3", "CNN-1"));
    const lastedMs = (module.take("disconnected")[0].t - module.take("connected")[0].t) / 1000;
    assert.ok(lastedMs >= 10000 && lastedMs < 10150, `${lastedMs} ms`);
  });

  test("the third wrong code is answered and ends the link, and a fourth try is too late", (module) => {
    module.configure("PID-C0DE");
    module.connect();
    for (const code of ["0001", "0002", "0003", "C0DE"])
      module.phone.write("2b13", `\x05\x0f${code}`, { response: true });
    module.phone.send("sneak");
    const answers = module.packets(500, "2b13");
    assert.ok(answers.length >= 3 && answers.every((answer) => answer === "\x02\x0f\x01"));
    assert.equal(module.output(), wire("CNN-3", "CNN-1"));
  });

  test("OTA mode, which asks for no code, does not give it away", (module) => {
    module.configure("PID-C0DE");
    module.connect();
    module.app(VERIFY, "C0DE");
    assert.equal(module.phone.writeAndWait("2b12", "bootloader"), 0);
    assert.equal(module.output(1000), wire("CNN-3"));
    module.connect();
    for (const line of ["PID?", "PID-0000"]) assert.deepEqual(module.app(COMMAND, line), [COMMAND, "DENY"]);
    assert.deepEqual(module.app(VERIFY, "C0DE"), NO_CODE);
    module.phone.send("in");
    assert.deepEqual([module.ask("VER?"), module.packets()], ["", []]);
  });
});
