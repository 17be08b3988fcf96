import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { DEFAULT_OFFER } from "../../../../hosts/desktop/phone/phone.js";
import { captureAttachment } from "../../../../tools/simulator/traces/attachment.js";
import { World } from "../../../../hosts/desktop/world.js";
import { serveHci } from "../../../../tools/simulator/hci/serve.js";
import { Capture } from "../../../../tools/simulator/traces/btsnoop.js";
import { openBleHost, openNoble } from "../hci/stacks.js";
import { LiveModule, until } from "../../support/live-module.js";
import { noise, scratchDirectory } from "../../../support/images.js";

const SECOND = 1_000_000;

const startWithCapture = (capture) =>
  LiveModule.start(async (session) => {
    const cleanUps = [await serveHci(session, "0"), await captureAttachment.start(session, { capture })];
    return () => cleanUps.forEach((cleanUp) => cleanUp());
  });

describe("a capture, as tshark reads it", () => {
  const inScratch = scratchDirectory();
  before(function () {
    if (spawnSync("tshark", ["--version"]).error && !process.env.CI) {
      console.log("    skipped: needs tshark");
      this.skip();
    }
  });

  /** Checks that no packet is malformed, and returns a function that gives a field's values in order. */
  function decode(file, fields) {
    const names = ["_ws.malformed", ...fields];
    const args = ["-n", "-r", file, "-T", "json", ...names.flatMap((name) => ["-e", name])];
    const packets = JSON.parse(execFileSync("tshark", args, { stdio: ["ignore", "pipe", "ignore"] }));
    const values = (name) => packets.flatMap(({ _source }) => _source.layers[name] ?? []);
    assert.deepEqual(values("_ws.malformed"), []);
    return values;
  }

  it("holds a whole visit of the virtual phone, with directions and times", () => {
    const world = new World();
    const capture = new Capture(world.air, Date.UTC(2030, 0, 1));
    world.observers.add((event) => capture.observe(event));
    const long = noise(30);
    for (const step of [
      () => world.module.power(true),
      () => world.phone.connect({ ...DEFAULT_OFFER, intervalUs: 50_000 }),
      () => world.phone.subscribe("2b10", true),
      () => world.line.send(Buffer.from("hello"), 115200, false),
      () => world.phone.write("2b11", long, true),
      () => world.phone.disconnect(),
    ]) {
      step();
      world.runTo(world.clock.now + 3 * SECOND);
    }
    world.close();
    writeFileSync(inScratch("virtual.btsnoop"), capture.take());

    const expected = {
      "btcommon.eir_ad.entry.device_name": ["HF-BL100-CU", "HF-BL100-CU"],
      "bthci_evt.le_con_interval": ["40", "16"],
      "btl2cap.cmd_code": ["0x12", "0x13"],
      "btatt.opcode": ["0x12", "0x13", "0x1b", "0x16", "0x17", "0x16", "0x17", "0x18", "0x19"],
      "hci_h4.direction": [...("11101011010101" + "11")].map((received) => `0x0${received}`),
      "bthci_evt.reason": ["0x16"],
    };
    const values = decode(inScratch("virtual.btsnoop"), [...Object.keys(expected), "btatt.value", "frame.time_epoch"]);
    for (const [field, wanted] of Object.entries(expected)) assert.deepEqual(values(field), wanted, field);
    assert.ok(values("btatt.value").includes(Buffer.from("hello").toString("hex")));
    assert.equal(values("frame.time_epoch")[0], "1893456000.010000000");
  });

  it("holds an outside stack's pairing, and the start of encryption", async () => {
    const capture = inScratch("pairing.btsnoop");
    const live = await startWithCapture(capture);
    const stack = await openBleHost(live.port);
    try {
      await live.restartWith("AT:SEC-1");
      const phone = await stack.connect();
      await phone.encrypt(await phone.pair());
      await phone.disconnect();
    } finally {
      stack.close();
      await live.close();
    }
    const values = decode(capture, ["btsmp.opcode", "bthci_evt.encryption_enable", "bthci_evt.code"]);
    const agreement = ["0x01", "0x02", "0x0c", "0x0c", "0x03", "0x04", "0x04", "0x0d", "0x0d"];
    assert.deepEqual(values("btsmp.opcode"), [...agreement, "0x08", "0x09"]);
    assert.deepEqual(values("bthci_evt.encryption_enable"), ["0x01"]);
    assert.ok(values("bthci_evt.code").includes("0x30"), "the key refresh");
  });

  it("holds an outside stack's discovery, and so names the characteristics", async () => {
    const capture = inScratch("noble.btsnoop");
    const live = await startWithCapture(capture);
    const stack = await openNoble(live.port);
    try {
      const [phone, packets] = [await stack.connect(), []];
      await phone.subscribe("2b10", (bytes) => packets.push(bytes));
      await phone.write("2b11", noise(50));
      live.send("hello");
      await until(() => packets.length);
      await phone.read("2a19");
      await phone.disconnect();
    } finally {
      stack.close();
      await live.close();
    }
    const values = decode(capture, ["btatt.uuid16", "btatt.battery_level", "bthci_evt.reason"]);
    assert.ok(values("btatt.uuid16").includes("0x2b11"));
    assert.deepEqual([values("btatt.battery_level"), values("bthci_evt.reason")], [["165"], ["0x16"]]);
  });
});
