import assert from "node:assert/strict";
import fc from "fast-check";
import { FLASH_BYTES, FLASH_LAYOUT } from "../../../hosts/desktop/boot/flash-map.js";
import { signImage, toCyacd } from "../../../tools/images/image.js";
import { isSignedBy } from "../../../hosts/desktop/boot/pem-keys.js";
import { Command, decodePacket, encodePacket, Status } from "../../../modules/update/packet.js";
import { readRecord } from "../../../modules/update/record.js";
import { Updater } from "../../../modules/update/updater.js";
import { keyPair, noise, SEEDED } from "../../support/images.js";

const { key } = keyPair();
const PAYLOAD_BYTES = 5000;
const LAST_ROW = 3040;

function rowsOf(name, { target = "sim", signer = key } = {}) {
  const contents = { target, version: { major: 2, minor: 0 }, payload: noise(PAYLOAD_BYTES, name) };
  return toCyacd(signImage(contents, signer)).rows;
}

/** The updater alone, on flash that takes no time. A power cut tears one operation, and drops what would follow. */
class Bench {
  cells = Buffer.alloc(FLASH_BYTES, 0xff);
  writes = new Uint8Array(FLASH_BYTES / 4);
  operations = [];
  cutAt = -1;
  failing = false;
  flash = {
    layout: FLASH_LAYOUT,
    read: (address, length) => Uint8Array.from(this.cells.subarray(address, address + length)),
    erase: (address, done) =>
      this.#operate("erase", 4096, done, (length) => {
        this.cells.fill(0xff, address, address + length);
        this.writes.fill(0, address / 4, (address + length) / 4);
      }),
    write: (address, bytes, done) =>
      this.#operate("write", bytes.length, done, (length) => {
        for (let at = address; at < address + length; at++) {
          this.cells[at] &= bytes[at - address];
          if (at % 4 === 0) assert.equal(++this.writes[at / 4], 1, "writes to a word since its erase");
        }
      }),
  };

  constructor() {
    this.start();
  }

  #operate(kind, length, done, apply) {
    if (this.failing) return done(false);
    const isCut = this.operations.push(kind) - 1 === this.cutAt;
    apply(isCut ? length / 2 : length);
    if (!isCut) done(true);
  }

  start() {
    const verify = (address, length, signature) => isSignedBy(key, this.flash.read(address, length), signature);
    const host = {
      reply: (packet) => this.replies.push(packet),
      restart: () => (this.restarted = true),
      packetBytes: () => 244,
    };
    this.restarted = false;
    this.updater = new Updater(
      { target: "sim", name: "a-board-16-chars", flash: this.flash, crypto: { verify } },
      host,
    );
    this.send(Command.enter);
  }

  write(bytes, otaMode = true) {
    this.replies = [];
    this.updater.receive(bytes, bytes.length, otaMode);
    assert.ok(this.replies.length <= 1);
    return this.replies[0] && decodePacket(this.replies[0], this.replies[0].length, "sum");
  }

  send(code, payload = [], otaMode = true) {
    return this.write(encodePacket(code, payload, "sum"), otaMode)?.code;
  }

  program(rows) {
    return rows.map(({ row, data }) => this.send(Command.programRow, [0, row, row >> 8, ...data])).at(-1);
  }

  /** As a board hands it over: at the start of an array that holds older bytes too. */
  stream(bytes) {
    const array = new Uint8Array(512).fill(0x55);
    array.set(bytes);
    return this.updater.receiveStream(array, bytes.length);
  }

  /** Returns how many pages the module holds. */
  openStream() {
    return this.write(encodePacket(Command.openStream, [], "sum")).payload[0];
  }

  streamPage(page, rows, length = 4096) {
    const bytes = Buffer.alloc(length, 0xff);
    Buffer.concat(rows.slice(32 * page - 31, 32 * page + 1).map(({ data }) => data)).copy(bytes);
    for (let at = 0; at < length; at += 244) this.stream(bytes.subarray(at, at + 244));
    return this.send(Command.programPage, [page]);
  }

  /** Stops at the first command that does not succeed. */
  streamAll(rows) {
    if (this.program([rows[0]]) !== Status.success) return;
    for (let page = this.openStream() + 1; page <= 2; page++)
      if (this.streamPage(page, rows) !== Status.success) return;
  }

  /** Returns whether the installer is asked for. */
  exit() {
    assert.equal(this.send(Command.exit), undefined);
    assert.ok(this.restarted);
    return readRecord(this.flash)?.phase === "installing";
  }
}

describe("the updater", () => {
  const rows = rowsOf("new");
  let bench;
  beforeEach(() => (bench = new Bench()));

  it("gives each bad command its status, and writes nothing for it", () => {
    const row = new Array(128).fill(0);
    for (const [code, payload, status] of [
      [Command.enter, [1], Status.badLength],
      [Command.enter, [1, 2, 3, 4, 5, 6], Status.success],
      [0x3c, [0], Status.unknownCommand],
      [Command.getFlashSize, [], Status.badLength],
      [Command.getFlashSize, [2], Status.badArray],
      [Command.sendData, [...row, 0], Status.badLength],
      [Command.programRow, [0], Status.badLength],
      [Command.programRow, [0, 0, 0, ...row, 0], Status.badLength],
      [Command.programRow, [2, 0, 0, ...row], Status.badArray],
      [Command.programRow, [0, LAST_ROW + 1, LAST_ROW >> 8, ...row], Status.badRow],
      [Command.verifyRow, [0, LAST_ROW, LAST_ROW >> 8], Status.success],
      [Command.verifyRow, [0, 0], Status.badLength],
      [Command.eraseRow, [0, 0xff, 0xff], Status.badRow],
      [Command.verifyChecksum, [0], Status.badLength],
      [Command.verifyChecksum, [], Status.invalidImage],
      [Command.exit, [0, 0], Status.badLength],
      [Command.sync, [], undefined],
      [Command.getBoard, [], Status.badLength],
      [Command.openStream, [0], Status.badLength],
      [Command.openStream, [], Status.badData],
      [Command.programPage, [1], Status.badData],
    ]) {
      assert.equal(bench.send(code, payload), status, `0x${code.toString(16)} with ${payload.length} bytes`);
    }
    assert.deepEqual(bench.operations, []);
  });

  it("refuses commands outside OTA mode, and before this link's Enter", () => {
    for (const code of Object.values(Command)) assert.equal(bench.send(code, [], false), Status.badData);
    bench.updater.newLink();
    assert.equal(bench.send(Command.getFlashSize, [0]), Status.badData);
    assert.equal(bench.send(Command.exit), Status.badData);
  });

  it("forgets buffered data at Enter, at Sync and after a refused row", () => {
    for (const forget of [Command.enter, Command.sync, Command.programRow]) {
      bench.send(Command.sendData, [1, 2, 3]);
      bench.send(forget);
      assert.equal(bench.program([rows[0]]), Status.success);
    }
  });

  it("takes rows in any order, twice, erased or first with other bytes", () => {
    const anyRow = fc.constantFrom(...rows);
    const detours = fc.array(fc.tuple(anyRow, fc.constantFrom("right", "other", "erase")), { size: "medium" });
    const property = fc.property(fc.shuffledSubarray(rows, { minLength: rows.length }), detours, (order, mistakes) => {
      bench = new Bench();
      bench.program(order);
      for (const [{ row, data }, how] of mistakes) {
        if (how === "erase") bench.send(Command.eraseRow, [0, row, 0]);
        else bench.program([{ row, data: how === "right" ? data : noise(128) }]);
      }
      bench.program(mistakes.map(([row]) => row));
      assert.ok(bench.exit());
    });
    fc.assert(property, { ...SEEDED, numRuns: 40 });
  });

  it("writes nothing for a retry, and erases each page once for another image", () => {
    bench.program(rows);
    bench.send(Command.enter);
    bench.operations = [];
    bench.program(rows);
    assert.deepEqual(bench.operations, []);
    bench.send(Command.enter);
    bench.program(rowsOf("other"));
    assert.equal(bench.operations.filter((kind) => kind === "erase").length, 3);
    assert.ok(bench.exit());
  });

  for (const [kind, refused] of [
    ["signed with another key", rowsOf("new", { signer: keyPair().key })],
    ["for another target", rowsOf("new", { target: "nrf52840" })],
    ["that lacks a row", rows.slice(0, -1)],
  ]) {
    it(`refuses an image ${kind}`, () => {
      bench.program(refused);
      assert.equal(bench.send(Command.verifyChecksum), Status.invalidImage);
      assert.ok(!bench.exit());
      assert.equal(readRecord(bench.flash), undefined);
    });
  }

  it("checks the image again at Exit, and lets nothing change it afterwards", () => {
    bench.program(rows);
    assert.equal(bench.send(Command.verifyChecksum), Status.success);
    bench.program([{ row: 5, data: noise(128) }]);
    assert.ok(!bench.exit());

    bench.start();
    bench.program(rows);
    assert.ok(bench.exit());
    bench.operations = [];
    bench.program([{ row: 5, data: noise(128) }]);
    bench.updater.confirm(() => {});
    bench.updater.abandon(() => {});
    assert.deepEqual(bench.operations, []);
  });

  it("never installs what an abandoned update left", () => {
    bench.program(rows);
    bench.updater.abandon(() => bench.start());
    assert.ok(!bench.exit());
    bench.start();
    bench.program([rows[1]]);
    assert.ok(!bench.exit());
  });

  it("reports failing flash, and recovers with it", () => {
    for (const done of [0, 3]) {
      bench.program(rows.slice(0, done));
      bench.failing = true;
      assert.equal(bench.program([rows[done]]), Status.flashFailed);
      bench.failing = false;
    }
    bench.program(rows.slice(3));
    assert.ok(bench.exit());
  });

  it("can start again after a power cut at any operation, and stays under way once a row is in", () => {
    bench.program(rows);
    const transferOperations = bench.operations.length;
    bench.exit();
    for (let cutAt = bench.operations.length - 1; cutAt >= 0; cutAt--) {
      bench = Object.assign(new Bench(), { cutAt });
      const written = rows.findIndex((row) => bench.program([row]) !== Status.success);
      if (cutAt >= transferOperations) bench.send(Command.exit);
      bench.start();
      if (written > 0) assert.ok(bench.updater.underWay);
      bench.program(rows);
      assert.ok(bench.exit(), `after a cut at operation ${cutAt}`);
    }
  });

  it("answers any bytes with one reply at most, and installs nothing for them", () => {
    const payloads = fc.tuple(fc.uint8Array({ maxLength: 4, max: 2 }), fc.constantFrom(0, 64, 128, 400));
    const commands = fc
      .tuple(fc.constantFrom(0x30, 0x3c, ...Object.values(Command)), payloads)
      .map(([code, [head, length]]) => encodePacket(code, [...head, ...noise(length)], "sum"));
    const property = fc.property(fc.array(fc.oneof(commands, fc.uint8Array()), { size: "medium" }), (writes) => {
      bench = new Bench();
      for (const bytes of writes) assert.notEqual(typeof bench.write(bytes), "number", "the reply is a packet");
      assert.notEqual(readRecord(bench.flash)?.phase, "installing");
    });
    fc.assert(property, SEEDED);
  });
});

describe("the updater's stream", () => {
  const rows = rowsOf("new");
  let bench;
  beforeEach(() => (bench = new Bench()));

  it("tells the board's name in parts that fit the smallest MTU", () => {
    const part = (offset) => String(Buffer.from(bench.write(encodePacket(Command.getBoard, [offset], "sum")).payload));
    assert.deepEqual([part(0), part(13), part(200)], ["a-board-16-ch", "ars", ""]);
  });

  it("takes data only on a link that has opened it", () => {
    bench.program([rows[0]]);
    assert.equal(bench.stream([1]), false);
    bench.openStream();
    assert.equal(bench.stream([1]), true);
    bench.updater.newLink();
    assert.equal(bench.stream([1]), false);
  });

  it("writes only whole pages, in order and inside the staging area", () => {
    bench.program([rows[0]]);
    bench.openStream();
    bench.operations = [];
    for (const length of [0, 4095, 4097, 20_000]) assert.equal(bench.streamPage(1, rows, length), Status.badLength);
    for (const page of [0, 2, 255]) assert.equal(bench.streamPage(page, rows), Status.badRow);
    assert.deepEqual(bench.operations, []);
    for (let page = 1; page <= 95; page++) assert.equal(bench.streamPage(page, rows), Status.success);
    assert.equal(bench.streamPage(96, rows), Status.badRow);
  });

  it("mixes with rows in any order", () => {
    const steps = fc.array(
      fc.oneof(fc.constantFrom(...rows), fc.constant({ row: 60, data: noise(128) }), fc.constant("stream")),
    );
    const property = fc.property(steps, fc.constantFrom(...rows), (before, mistaken) => {
      bench = new Bench();
      for (const step of before) {
        if (step === "stream") bench.streamAll(rows);
        else bench.program([step]);
      }
      bench.streamAll(rows);
      bench.program([{ row: mistaken.row, data: noise(128) }]);
      assert.equal(bench.openStream(), 0);
      bench.program([mistaken]);
      assert.ok(bench.exit());
    });
    fc.assert(property, { ...SEEDED, numRuns: 30 });
  });

  it("changes nothing after Exit", () => {
    bench.streamAll(rows);
    assert.ok(bench.exit());
    bench.operations = [];
    bench.streamPage(1, rowsOf("other"));
    assert.deepEqual(bench.operations, []);
  });

  it("installs nothing partial after a power cut at any operation, and can start again", () => {
    bench.streamAll(rows);
    const operations = bench.operations.length;
    for (let cutAt = 0; cutAt < operations; cutAt++) {
      bench = Object.assign(new Bench(), { cutAt });
      bench.streamAll(rows);
      bench.start();
      assert.notEqual(readRecord(bench.flash)?.phase, "installing");
      const isWhole =
        bench.flash.read(FLASH_LAYOUT.staging + 4096, PAYLOAD_BYTES).join() === noise(PAYLOAD_BYTES, "new").join();
      assert.equal(bench.send(Command.verifyChecksum), isWhole ? Status.success : Status.invalidImage);
      bench.streamAll(rows);
      assert.ok(bench.exit(), `after a cut at operation ${cutAt}`);
    }
  });
});
