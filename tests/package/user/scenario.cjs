// Uses every entry point, and pairing too, whose cryptography is the most particular about its Uint8Array.
const assert = require("node:assert/strict");
const { once } = require("node:events");
const { SerialPortStream } = require("@serialport/stream");

module.exports = async function scenario({ Simulator, UserError, createBinding, createBluetooth, createBleManager }) {
  const sim = new Simulator();
  try {
    assert.throws(() => createBluetooth(sim, { pair: { passkey: "1" } }), UserError);
    sim.start();
    for (const command of ["AT:SEC-2", "AT:PASS-123456", "AT:SAVE"]) sim.host.command(command);
    sim.start();
    sim.play({ speed: Infinity });
    const port = new SerialPortStream({ binding: createBinding(sim), path: "module", baudRate: 115200 });
    let received = "";
    port.on("data", (bytes) => (received += bytes));

    const bluetooth = createBluetooth(sim, { pair: { passkey: "123456" } });
    const device = await bluetooth.requestDevice({ filters: [{ services: [0x2b00] }] });
    assert.ok(device instanceof EventTarget);
    const service = await (await device.gatt.connect()).getPrimaryService(0x2b00);
    const [fromHost, toHost] = await service.getCharacteristics();
    await assert.rejects(fromHost.readValue(), DOMException);
    await fromHost.startNotifications();
    await toHost.writeValue(Uint8Array.of(0x61));
    port.write("b");
    await new Promise((resolve) => (fromHost.oncharacteristicvaluechanged = resolve));
    assert.ok(fromHost.value instanceof DataView);
    assert.equal(fromHost.value.getUint8(0), 0x62);
    device.gatt.disconnect();

    const manager = createBleManager(sim);
    const found = await new Promise((resolve) => manager.startDeviceScan(null, null, (_, seen) => resolve(seen)));
    await manager.stopDeviceScan();
    await (await found.connect()).discoverAllServicesAndCharacteristics();
    await found.writeCharacteristicWithResponseForService("2b00", "2b11", "Yw==");
    while (!/LINK-2\r\na[^]*LINK-2\r\nc/.test(received)) await once(port, "data");
  } finally {
    sim.close();
  }
};
