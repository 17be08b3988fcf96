import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { firmwareBundle } from "../../../hosts/desktop/engines/bundle.js";
import { Simulator } from "../../../hosts/desktop/index.js";
import { parseCyacd } from "../../../tools/images/cyacd.js";
import { signImage, toCyacd } from "../../../tools/images/image.js";
import { encodeSimPayload } from "../../../hosts/desktop/boot/sim-payload.js";
import { Command, decodePacket, encodePacket, Status } from "../../../modules/update/packet.js";
import { FIRMWARE_VERSION } from "../../../modules/version.js";
import { engines } from "../../support/engines.js";
import { fixture, keyPair, scratchDirectory } from "../../support/images.js";
import { warningsOf } from "./api/support.js";

const BOOTLOADER = "00060001-f8ce-11e4-abf4-0002a5d5c51b";
const SECOND = 1_000_000;
const [OLD, NEW] = [FIRMWARE_VERSION, "77.7"].map((version) => `AT:VER-100-CU-V${version}`);
const { key, publicKey } = keyPair();

const rowsOf = (payload) => toCyacd(signImage({ target: "sim", version: { major: 77, minor: 7 }, payload }, key)).rows;
const stampedRows = () => rowsOf(encodeSimPayload(firmwareBundle(), { major: 77, minor: 7 }));

function command(sim, code, payload = []) {
  assert.equal(sim.phone.writeAndWait(BOOTLOADER, encodePacket(code, payload, "sum")), 0);
  const { bytes } = sim.waitFor("notify");
  return decodePacket(bytes, bytes.length, "sum").code;
}

/** Enters OTA mode and sends the rows. Returns the status of Verify Checksum. */
function transfer(sim, rows, offer = { mtu: 247, dataLength: 251 }) {
  sim.phone.open();
  sim.phone.write("2b12", "bootloader");
  sim.waitFor("disconnected");
  sim.run(SECOND);
  sim.phone.open(offer);
  sim.phone.subscribe(BOOTLOADER);
  sim.run(SECOND);
  sim.takeEvents();
  assert.equal(command(sim, Command.enter), Status.success);
  for (const { row, data } of rows) {
    assert.equal(command(sim, Command.programRow, [0, row, row >> 8, ...data]), Status.success);
  }
  return command(sim, Command.verifyChecksum);
}

function exit(sim) {
  sim.phone.write(BOOTLOADER, encodePacket(Command.exit, [], "sum"), { response: true });
  sim.run(90 * SECOND);
}

function update(sim, rows, offer) {
  assert.equal(transfer(sim, rows, offer), Status.success);
  exit(sim);
}

for (const engine of engines) {
  describe(`an update of the simulator, on ${engine}`, () => {
    const inScratch = scratchDirectory();
    let sim;
    const start = (options) => {
      sim?.close();
      sim = new Simulator({ engine, publicKey, ...options });
      sim.start();
    };
    afterEach(() => (sim = sim?.close()));

    it("runs the image's own code, and keeps it and the settings in the state directory", () => {
      const state = inScratch("state");
      start({ state });
      for (const line of ["AT:REN-Kept", "AT:SAVE"]) sim.host.command(line);
      update(sim, rowsOf(encodeSimPayload(firmwareBundle().replace(`"${FIRMWARE_VERSION}"`, '"77.7"'))), {});
      assert.equal(sim.host.command("AT:VER?"), NEW);
      start({ state });
      assert.deepEqual([sim.host.command("AT:VER?"), sim.host.command("AT:REN?")], [NEW, "AT:REN-Kept"]);
      assert.equal(sim.stats().flashOps, 0);
    });

    it("is refused by a module without a key", () => {
      start({ publicKey: undefined });
      assert.equal(transfer(sim, rowsOf(encodeSimPayload(""))), Status.invalidImage);
      exit(sim);
      assert.equal(sim.host.command("AT:VER?"), OLD);
    });

    const starting = (body) => encodeSimPayload(`var firmware = { startFirmware() { ${body} } };`);
    for (const [flaw, payload] of [
      ["crashes", starting("throw new Error('at once');")],
      ["hangs", starting("for (;;);")],
      ["idles without advertising", starting("")],
      ["needs a newer simulator", encodeSimPayload(firmwareBundle()).fill(99, 4, 5)],
      ["is no bundle at all", new Uint8Array(64)],
    ]) {
      it(`is rolled back if it ${flaw}`, () => {
        start();
        assert.match(warningsOf(() => update(sim, rowsOf(payload))).join(), /the old firmware is back/);
        assert.equal(sim.takeEvents().filter(({ e }) => e === "boot").length, 4, "three trials, then the rollback");
        assert.equal(sim.host.command("AT:VER?"), OLD);
      });
    }

    it("is rolled back to the update before it, which then takes another", () => {
      start();
      update(sim, stampedRows());
      warningsOf(() => update(sim, rowsOf(starting("throw 1;"))));
      sim.takeEvents();
      assert.equal(sim.host.command("AT:VER?"), NEW);
      update(sim, rowsOf(encodeSimPayload(firmwareBundle())));
      assert.equal(sim.host.command("AT:VER?"), OLD);
    });

    it("gets through power cuts all along the install", () => {
      start();
      transfer(sim, stampedRows());
      sim.cut(25);
      exit(sim);
      let cuts = 0;
      for (; sim.takeEvents().some(({ e }) => e === "off"); cuts++) {
        sim.cut(20 + (cuts % 17));
        sim.power(true);
        sim.run(10 * SECOND);
      }
      assert.ok(cuts > 10, `${cuts} cuts`);
      assert.equal(sim.host.command("AT:VER?"), NEW);
    });

    it("still runs a file of image format 1, for board interface 1", () => {
      start({ publicKey: readFileSync(fixture("owner.pub"), "utf8") });
      update(sim, parseCyacd(readFileSync(fixture("sim-format-1.cyacd"), "utf8")).rows);
      assert.equal(sim.start(), "fixture 3.4\r\n");
      assert.deepEqual([...sim.phone.scan().data], [2, 1, 6]);
    });

    /** Installs the whole firmware that was packed for that version of the board interface, and sends data both ways. */
    function runFixture(boardInterface) {
      start({ publicKey: readFileSync(fixture(`sim-interface-${boardInterface}.pub`), "utf8") });
      const file = gunzipSync(readFileSync(fixture(`sim-interface-${boardInterface}.cyacd.gz`)));
      update(sim, parseCyacd(file.toString()).rows);
      sim.start();
      sim.phone.open();
      sim.host.receive();
      sim.host.send("up");
      sim.phone.send("down");
      sim.run(SECOND);
      assert.equal(sim.phone.receiveText(), "up");
      assert.match(sim.host.receiveText(), /down/);
    }

    it("still runs firmware 1.0, which knows board interface 1", () => {
      runFixture(1);
      assert.equal(sim.host.command("AT:VER?"), "AT:VER-100-CU-V1.0");
      assert.deepEqual(
        sim.takeEvents().filter(({ e }) => e === "fault"),
        [],
      );
    });

    it("still runs firmware 1.1, which knows board interface 2 and pairs", () => {
      runFixture(2);
      for (const line of ["AT:SEC-1", "AT:SAVE"]) sim.host.command(line);
      sim.start();
      sim.phone.open({ pair: true });
      assert.deepEqual([sim.host.command("AT:VER?"), sim.snapshot().bonds], ["AT:VER-100-CU-V1.1", 1]);
      assert.deepEqual(
        sim.takeEvents().filter(({ e }) => e === "fault"),
        [],
      );
    });
  });
}
