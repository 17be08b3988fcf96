import assert from "node:assert/strict";
import { Writable } from "node:stream";
import fc from "fast-check";
import { DiscardList } from "../../../../tools/simulator/panel/discards.js";
import { Feed } from "../../../../tools/simulator/panel/feed.js";
import { commandHints } from "../../../../tools/simulator/panel/hints.js";
import { BATCH_CHARS, Journal, JOURNAL_CHARS } from "../../../../tools/simulator/panel/journal.js";
import { fromHex, fromText, toHex, toText } from "../../../../tools/simulator/panel/page/bytes.js";
import { completed } from "../../../../tools/simulator/panel/page/terminal/completion.js";
import { MAX_ROWS, Rows } from "../../../../tools/simulator/panel/page/terminal/rows.js";
import { Trace } from "../../../../tools/simulator/panel/page/timing/trace.js";
import { COMMANDS } from "../../../../modules/at/commands.js";

const SEEDED = { seed: 0x2b00 };
const anyBytes = fc.uint8Array({ maxLength: 600, size: "max" }).map((bytes) => String.fromCharCode(...bytes));
const entry = (t) => ({ kind: "rx", t, byteUs: 10, data: "A".repeat(1000) });

describe("the panel's parts", () => {
  it("keep only the latest entries, and give them in order, in bounded batches", () => {
    const journal = new Journal();
    for (let t = 0; t < 5000; t++) journal.add(entry(t));
    const times = [];
    for (let position = 0; position < 5000;) {
      const { json, next, gap } = journal.read(position);
      assert.equal(gap, position === 0);
      assert.ok(json.length < BATCH_CHARS + 2000);
      times.push(...JSON.parse(json).map(({ t }) => t));
      position = next;
    }
    assert.ok(times.length > 300 && times.length * 1000 < JOURNAL_CHARS);
    assert.deepEqual(
      times,
      Array.from(times, (_, index) => 5000 - times.length + index),
    );
  });

  it("queue nothing for a page that does not read, serve the others, and tell it of the gap", () => {
    const journal = new Journal();
    const feed = new Feed(journal, () => ({ now: 0, status: {} }));
    const [stuck, quick, waiting] = [[], [], []];
    const batch = (text) => JSON.parse(String(text).slice("data: ".length));
    const slow = new Writable({
      highWaterMark: 1,
      write: (text, _, done) => (stuck.push(batch(text)), waiting.push(done)),
    });
    feed.add(slow);
    feed.add({ on() {}, write: (text) => quick.push(batch(text)) });
    feed.stop();
    const queued = slow.writableLength;
    for (let t = 0; t < 2000; t++) {
      journal.add(entry(t));
      feed.send();
    }
    assert.equal(slow.writableLength, queued);
    assert.equal(quick.flatMap(({ entries }) => entries).length, 2000);
    assert.equal(quick.filter(({ status }) => status).length, 1);

    waiting.pop()();
    feed.send();
    assert.deepEqual(
      stuck.map(({ gap }) => gap),
      [false, true],
    );
  });

  it("take a hint for every command from the firmware's table", () => {
    const hints = commandHints();
    assert.deepEqual(
      hints.map(({ name }) => name),
      Object.keys(COMMANDS),
    );
    for (const { name, form, help } of hints) assert.equal(`${form}  ${help}`, COMMANDS[name].help);
  });

  it("sum discards by cause, the latest first, and keep few", () => {
    const list = new DiscardList();
    for (let t = 0; t < 100; t++) list.add(t, 2, "from the host", { why: `cause ${t}`, remedy: "." });
    list.add(100, 3, "from the host", { why: "cause 95", remedy: "." });
    assert.equal(list.causes.length, 12);
    assert.deepEqual(list.causes[0], { whose: "from the host", why: "cause 95", remedy: ".", count: 5, t: 100 });
  });

  it("show any bytes as text and as hex that can be typed back", () => {
    fc.assert(
      fc.property(anyBytes, (bytes) => {
        assert.doesNotMatch(toText(bytes), /\p{C}/u);
        assert.deepEqual([fromText(toText(bytes)), fromHex(toHex(bytes))], [bytes, bytes]);
      }),
      SEEDED,
    );
    assert.equal(fromText("é"), "\xc3\xa9");
    assert.equal(fromHex(" 0x01, 0xAB ff00 "), "\x01\xab\xff\x00");
    for (const text of ["1", "1 2", "0x", "zz"]) assert.equal(fromHex(text), undefined);
  });

  it("show UTF-8 as text, but not what is invalid, invisible or turns text around", () => {
    for (const text of ["21°C", "温度 😀"]) assert.equal(toText(fromText(text)), text);
    for (const text of ["\u202e", "\ufeff", "\u00a0", "\u0085", "\ufffd", "\\xB0", "\\xC0\\x80", "\\xED\\xA0\\x80"]) {
      assert.match(toText(fromText(text)), /^(\\x..)+$/);
    }
  });

  it("keep a character in one row across packets, pauses, notes and a row's end", () => {
    const rows = new Rows();
    for (const [index, byte] of [...fromText("°😀")].entries()) {
      rows.addBytes(index * 1e6, "received", byte, 0);
      rows.addNote(index * 1e6, "a note");
    }
    rows.addBytes(9e6, "received", fromText(`${"x".repeat(255)}°C`), 0);
    const shown = rows.latest.filter(({ kind }) => kind === "received").map(({ content }) => toText(content));
    assert.deepEqual(shown, ["°", "😀", `${"x".repeat(255)}°`, "C"]);
  });

  it("complete each command to a form that it has", () => {
    const hints = commandHints();
    const lines = {
      a: "AT:",
      "AT:VE": "AT:VER?",
      "at:ver": "AT:VER?",
      "AT:RE": "AT:RE",
      "AT:BP": "AT:BPS-",
      "AT:SA": "AT:SAVE",
      "AT:ADVS": "AT:ADVST",
      "AT:REN?": "AT:REN?",
      "at:REN-Lamp": "AT:REN-Lamp",
      hello: "hello",
    };
    for (const [line, expected] of Object.entries(lines)) assert.equal(completed(line, hints), expected);
    for (const { name } of hints.filter(({ name }) => name !== "ADV")) {
      const form = { "": "run", "?": "query", "-": COMMANDS[name].parse ? "parse" : "runWith" };
      assert.ok(COMMANDS[name][form[completed(`AT:${name}`, hints).slice(3 + name.length)]], name);
    }
  });

  it("cut each direction into rows without losing a byte", () => {
    const chunks = fc.array(fc.tuple(fc.constantFrom("sent", "received"), anyBytes));
    fc.assert(
      fc.property(chunks, (traffic) => {
        const rows = new Rows();
        for (const [direction, bytes] of traffic) rows.addBytes(0, direction, bytes, 0);
        for (const direction of ["sent", "received"]) {
          const shown = rows.latest.filter(({ kind }) => kind === direction).map(({ content }) => content);
          for (const content of shown) assert.match(content, /^[^\n]{0,258}[^]$/);
          assert.equal(shown.join(""), traffic.map(([side, bytes]) => (side === direction ? bytes : "")).join(""));
        }
      }),
      SEEDED,
    );
  });

  it("time each row by its first byte, and keep the latest rows", () => {
    const rows = new Rows();
    rows.addBytes(1000, "sent", "abc\n".repeat(5000), 10);
    assert.equal(rows.latest.length, MAX_ROWS);
    assert.equal(rows.latest.at(-1).t, 1000 + 4999 * 40);
  });

  it("group packets by connection event, know a pin's level at any time, and bound the trace", () => {
    const trace = new Trace();
    for (let index = 0; index < 50_000; index++) {
      trace.add({ kind: "up", t: index * 1000, us: 300, event: index >> 2, label: "", size: 20 });
    }
    assert.ok(trace.between("up", 0, Infinity).length <= 20_000);
    assert.deepEqual(trace.between("events", 49_997_000, Infinity), [
      { t: 49_996_000, end: 49_999_300, size: 4, label: "#12499" },
    ]);

    trace.add({ kind: "edge", t: 10, pin: "BCTS", from: 1, to: 0 });
    trace.levels = { WAKEUP: 1 };
    const levels = [
      ["BCTS", 5],
      ["BCTS", 15],
      ["WAKEUP", 5],
      ["RTS", 5],
    ].map(([pin, t]) => trace.wave(pin, t, 20).level);
    assert.deepEqual(levels, [1, 0, 1, null]);
  });
});
