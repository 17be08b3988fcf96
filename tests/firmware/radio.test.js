import assert from "node:assert/strict";
import { describeFirmware, text } from "../support/driver.js";

const hex = (bytes) => Buffer.from(bytes).toString("hex");

describeFirmware("radio", (test) => {
  test("the advertisement holds flags, name, service and ADV", (module) => {
    module.configure("ADV-02FF07", "REN-ab");
    assert.equal(hex(module.phone.scan().data), "020106" + "03096162" + "0303002b" + "02ff07");
  });

  test("ADP and MAC apply when advertising next starts", (module) => {
    const before = module.phone.scan();
    assert.deepEqual([before.intervalUs, before.addressType, before.channels], [500000, "public", [37, 38, 39]]);
    module.configure("ADP-0032010016", "MAC-112233445566");
    assert.deepEqual(module.phone.scan(), before);
    module.connect();
    module.disconnect();
    const { intervalUs, addressType, channels, address } = module.phone.scan();
    assert.deepEqual([intervalUs, addressType, channels, address], [20000, "random", [38, 39], "d12233445566"]);
  });

  test("a random address is never one that Bluetooth forbids", (module) => {
    for (const [mac, onAir] of [
      ["400000000000", "c00000000001"],
      ["3FFFFFFFFFFF", "fffffffffffe"],
    ]) {
      module.configure("ADP-0800080017", `MAC-${mac}`, "REN-restart");
      assert.equal(module.phone.scan().address, onAir);
    }
  });

  test("TPL applies at once", (module) => {
    for (const [level, dbm] of [
      [2, -12],
      [7, 3],
      [8, 0],
    ]) {
      module.configure(`TPL-${level}8`);
      assert.equal(module.phone.scan().txPower, dbm);
    }
    module.connect();
    module.configure("TPL-82");
    assert.equal(module.take("link").at(-1).txPower, -12);
  });

  test("the GATT table", (module) => {
    module.connect();
    const rows = module.phone
      .gatt()
      .filter(({ uuid }) => !["1800", "1801"].includes(uuid))
      .flatMap((service) =>
        service.characteristics.map(
          ({ uuid, properties }) => `${service.uuid.slice(0, 8)} ${uuid.slice(0, 8)} ${properties.sort()}`,
        ),
      );
    assert.deepEqual(rows, [
      "2b00 2b10 notify,write",
      "2b00 2b11 read,write,writeWithoutResponse",
      "2b00 2b12 write,writeWithoutResponse",
      "2b00 2b13 notify,write",
      "180f 2a19 read",
      "00060000 00060001 notify,write",
    ]);
  });

  test("the Device Name follows REN during a link", (module) => {
    module.connect();
    module.configure("REN-Lamp");
    assert.equal(text(module.phone.readAndWait("2a00").bytes), "Lamp");
  });

  test("the battery is the supply in 20 mV, rounded and capped", (module) => {
    module.connect();
    for (const [mv, steps] of [
      [1909, 95],
      [1910, 96],
      [5100, 255],
      [5500, 255],
    ]) {
      module.sim.supply(mv);
      assert.deepEqual([...module.phone.readAndWait("2a19").bytes], [steps]);
    }
  });

  test("a phone that agrees to CIT is asked once, and again at a change", (module) => {
    const asked = () =>
      module.take("params").map(({ minUs, maxUs, latency, timeoutUs }) => [minUs, maxUs, latency, timeoutUs]);
    module.connect({ intervalUs: 100000 });
    module.wait(5000);
    assert.deepEqual(asked(), [[20000, 40000, 0, 2000000]]);
    module.configure("CIT-0008001240300");
    assert.deepEqual(asked(), [[10000, 15000, 4, 3000000]]);
    module.wait(60000);
    assert.deepEqual(asked(), []);
  });

  test("a phone that refuses is asked three times and keeps its link", (module) => {
    module.connect({ intervalUs: 100000, acceptParams: false });
    module.wait(120000);
    assert.deepEqual([module.take("params").length, module.ask("CNN?")], [3, "CNN-2"]);
  });
});
