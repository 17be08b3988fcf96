import assert from "node:assert/strict";
import { describeFirmware, RECEIVER_QUIRKS, text, wire } from "../support/driver.js";

/** The factory value, then values that are taken with what the query then gives, then values that are wrong. */
const SETTINGS = {
  REN: [
    "HF-BL100-CU",
    { x: "x", "Mixed-Case?": "Mixed-Case?", " ends ": " ends " },
    ["", "twelve chars", "tab\t", "\x7f", "caf\xe9"],
  ],
  BPS: [
    "115200",
    { "115200 ": "115200" },
    ["", "0", "2400", "09600", "9600x", "+9600", "0115200", "460800", "1000000"],
  ],
  CIT: [
    "0016003200200",
    { "0006000600010": "0006000600010", 1600160000401: "1600160000401", "0006010093200": "0006010093200" },
    [
      "0005000600100",
      "0007000600100",
      "0016160103200",
      "0006000600009",
      "0006000603201",
      "1600160000400",
      "00160032002000",
      "0016 03200200",
    ],
  ],
  TPL: ["88", { 17: "17" }, ["", "1", "01", "19", "111"]],
  ADP: [
    "0800080007",
    { "0032999911": "0032999911" },
    ["0031003207", "0033003207", "0800080027", "0800080000", "0800080008", "080008000"],
  ],
  ADV: [
    "",
    { "02ff0d": "\x02\xff\r", "\x01\x0a\x02\r\n": "\x01\x0a\x02\r\n", "": "" },
    ["0", "03FF01", "00", "02FF0G", "02FF01 ", "0BFF0102030405060708090A"],
  ],
  ADVAL: ["1", { 0: "0" }, ["", "2", "01"]],
  PID: ["0000", { beef: "BEEF" }, ["", "BEE", "BEEF0", "BEEG"]],
  CDL: ["00", { 7: "07", 10: "10" }, ["", "11", "007", "-1", "0x"]],
  FAST: ["0", { 1: "1" }, ["", "2"]],
  FLOW: ["0", { 1: "1" }, ["on"]],
  QUIET: ["0", { 1: "1" }, ["-1"]],
  BCTS: ["0", { 1: "1" }, ["11"]],
  PROF: ["0", { 1: "1", 2: "2" }, ["", "3", "01"]],
  SEC: ["0", { 1: "1", 2: "2" }, ["", "3", "-1"]],
  PASS: ["000000", { "012345": "012345", 999999: "999999" }, ["", "12345", "1234567", "12345A", "+12345"]],
  PAIR: ["1", { 0: "0" }, ["", "2"]],
  HOLD: ["0", { 1: "1" }, ["", "2"]],
};
const OTHER_COMMANDS = "MAC VER STAT CNN ADVSTART ADVSTOP SAVE RST RELD SLEEP HELP LINK RSSI BOND".split(" ");

describeFirmware("commands", (test) => {
  test("a number that the chip cannot print is as wrong as any other value", (module) => {
    const commands = Object.keys(SETTINGS).filter((name) => name !== "REN");
    for (const number of ["9007199254740993", "9".repeat(40), "9600.5", "1e400"]) {
      module.send(wire(...commands.map((name) => `${name}-${number}`), `${number}?`));
      assert.equal(module.output(500), wire(...commands.map(() => "WRONG"), "ERP"), number);
    }
  });

  test("unknown names leave nothing behind in memory", (module) => {
    for (let round = 0; round < 20; round++) {
      const names = Array.from({ length: 40 }, (_, at) => `n${round}x${at}`.padEnd(58, "_"));
      module.send(wire(...names));
      assert.equal(module.output(1000), wire("ERP").repeat(40), `round ${round}`);
    }
  });

  for (const [name, [factory, good, wrong]] of Object.entries(SETTINGS)) {
    test(`${name} takes its values and no others`, (module) => {
      for (const value of wrong) assert.equal(module.ask(`${name}-${value}`), "WRONG", JSON.stringify(value));
      assert.equal(module.ask(`${name}?`), `${name}-${factory}`);
      for (const [value, shown] of Object.entries(good)) {
        assert.equal(module.ask(`${name.toLowerCase()}-${value}`), "OK", JSON.stringify(value));
        assert.equal(module.ask(`${name}? `), `${name}-${shown}`);
      }
    });
  }

  test("MAC shows the chip's address until another is set", (module) => {
    for (const value of ["", "000000000000", "ffffffffffff", "0011223344", "00112233445G"]) {
      assert.equal(module.ask(`MAC-${value}`), "WRONG");
    }
    assert.equal(module.ask("MAC?"), `MAC-${module.phone.scan().address.toUpperCase()}`);
    module.configure("MAC-00aa11bb22cc");
    assert.equal(module.ask("MAC?"), "MAC-00AA11BB22CC");
  });

  test("a form that a command does not have is ERP", (module) => {
    for (const line of [
      "",
      "?",
      "-",
      "REN",
      "REN??",
      "REN =x",
      "RST?",
      "RST-1",
      "VER",
      "STAT-0",
      "CNN",
      "SLEEP?",
      "LINK-1",
      "RSSI",
      "BOND",
      "__proto__?",
    ]) {
      assert.equal(module.ask(line), "ERP", line);
    }
    for (const line of ["CNN-X", "SLEEP-0", "BOND-1", "SLEEP-"]) assert.equal(module.ask(line), "WRONG", line);
  });

  test("VER gives the model and a version", (module) => {
    assert.match(module.ask("VER?"), /^VER-100-CU-V\d+\.\d+$/);
  });

  test("HELP has one line for each command", (module) => {
    module.send(wire("HELP"));
    const names = module
      .output(300)
      .trimEnd()
      .split("\r\n")
      .map((line) => line.match(/^AT:([A-Z]+)/)[1]);
    assert.equal(names.pop(), "OK");
    assert.deepEqual(names.sort(), [...Object.keys(SETTINGS), ...OTHER_COMMANDS].sort());
  });

  test("a raw ADV value may start with LF and hold line ends", (module) => {
    const value = "\n\xff\r\n\r\n\0AT:\n";
    module.configure(`ADV-${value}`);
    module.send(wire("ADV?"));
    assert.equal(module.output(50), wire(`ADV-${value}`));
  });

  test("a raw ADV value that swallows its line end is WRONG after 50 ms", (module) => {
    for (const value of ["\x08\xff", "\x03\xff", "zz"]) {
      module.send(wire(`ADV-${value}`), 45);
      assert.deepEqual([module.output(), module.output(15)], ["", wire("WRONG")]);
    }
  });

  test("each reply to a run of BPS commands leaves at the rate before it", (module) => {
    module.send(wire("BPS-9600", "BPS-57600", "CDL?"), 100);
    const rates = module.take("uart").flatMap(({ bytes, baud }) => [...text(bytes)].map(() => baud));
    assert.deepEqual(rates, [...Array(7).fill(115200), ...Array(7).fill(9600), ...Array(11).fill(57600)]);
  });

  test("a flood of BPS commands ends at the last rate with every reply sent", { quirks: RECEIVER_QUIRKS }, (module) => {
    module.sim.host.send(wire("HELP") + wire("BPS-57600", "BPS-38400").repeat(20) + wire("BPS-19200"));
    assert.ok(module.output(1000).endsWith(wire("OK").repeat(42)));
    module.sim.host.baud = 19200;
    assert.equal(module.ask("BPS?"), "BPS-019200");
  });

  test("high rates need FAST, and hold on to it", { quirks: RECEIVER_QUIRKS }, (module) => {
    module.configure("FAST-1");
    for (const rate of [230400, 460800, 921600, 1000000]) {
      module.configure(`BPS-${rate}`);
      assert.deepEqual([module.ask("FAST-0"), module.ask("BPS?")], ["DENY", `BPS-${rate}`]);
    }
    module.configure("BPS-115200", "FAST-0");
  });
});
