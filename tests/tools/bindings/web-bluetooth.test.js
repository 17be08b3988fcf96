import assert from "node:assert/strict";
import { once } from "node:events";
import { BluetoothUUID, createBluetooth } from "../../../tools/bindings/web-bluetooth/index.js";
import { elapse, hostHears, useSimulators } from "./support.js";

const UART = { filters: [{ services: [0x2b00] }] };
const bytes = (text) => new TextEncoder().encode(text);
const text = (view) => new TextDecoder().decode(view.buffer);
const fails = (promise, name, message = /./) => assert.rejects(promise, { name, message });

async function connect(sim, options) {
  const device = await createBluetooth(sim, options).requestDevice(UART);
  return { device, ...(await characteristics(device)) };
}

async function characteristics(device) {
  const service = await (await device.gatt.connect()).getPrimaryService(0x2b00);
  const [fromHost, toHost] = await service.getCharacteristics();
  return { service, fromHost, toHost };
}

describe("the Web Bluetooth binding", () => {
  const simulator = useSimulators();

  it("refuses a phone that cannot be, when it is made", () => {
    const sim = simulator();
    for (const options of [{ mtu: 5 }, { pair: { passkey: 123456 } }, { pair: { keySize: 1 } }, { choose: true }]) {
      assert.throws(() => createBluetooth(sim, options), { name: "UserError" });
    }
  });

  describe("requestDevice", () => {
    const maker = (dataPrefix, mask) => ({ manufacturerData: [{ companyIdentifier: 0x1234, dataPrefix, mask }] });

    it("takes the standard's names of services that the module lacks", async () => {
      const optionalServices = ["cycling_power", "weight_scale"];
      await createBluetooth(simulator()).requestDevice({ ...UART, optionalServices });
      assert.equal(BluetoothUUID.getService("cycling_power"), "00001818-0000-1000-8000-00805f9b34fb");
    });

    it("matches names, services and data, in the scan response too", async () => {
      const bluetooth = createBluetooth(simulator("AT:PROF-2", "AT:REN-Probe", "AT:ADV-05FF3412ABCD"));
      const found = (options) =>
        bluetooth.requestDevice(options).then(
          ({ name }) => name,
          ({ name }) => name,
        );
      const matching = [
        { name: "Probe" },
        { namePrefix: "Pr", services: [0x2b00, 0xffe0] },
        maker(Uint8Array.of(0xa0), Uint8Array.of(0xf0)),
      ];
      for (const filter of matching) assert.equal(await found({ filters: [{ name: "other" }, filter] }), "Probe");
      const others = [{ name: "Pr" }, { name: "Probe", services: ["battery_service"] }, maker(Uint8Array.of(0xa0))];
      for (const filter of others) assert.equal(await found({ filters: [filter] }), "NotFoundError");
      assert.equal(await found({ ...UART, exclusionFilters: [{ namePrefix: "P" }] }), "NotFoundError");
    });

    it("refuses the options that a browser refuses", async () => {
      const bluetooth = createBluetooth(simulator());
      const filters = [
        {},
        { services: [] },
        { services: ["2b00"] },
        { namePrefix: "" },
        { name: "x".repeat(249) },
        maker(undefined, Uint8Array.of(1)),
      ];
      const upperCase = { ...UART, optionalServices: ["6E400001-B5A3-F393-E0A9-E50E24DCCA9E"] };
      const wrong = [undefined, { filters: [] }, { ...UART, acceptAllDevices: true }, upperCase];
      for (const options of [...wrong, ...filters.map((filter) => ({ filters: [filter] }))]) {
        await fails(bluetooth.requestDevice(options), "TypeError");
      }
    });

    it("waits for a module that starts, and gives up on one that is off or not chosen", async () => {
      const sim = simulator();
      sim.power(false);
      await fails(createBluetooth(sim).requestDevice(UART), "NotFoundError", /not advertising/);
      sim.after(2_000_000, () => sim.power(true));
      assert.equal((await createBluetooth(sim).requestDevice(UART)).name, "HF-BL100-CU");
      await fails(createBluetooth(sim, { choose: () => false }).requestDevice(UART), "NotFoundError", /cancelled/);
    });

    it("grants only the services that were asked for, until the page forgets the device", async () => {
      const bluetooth = createBluetooth(simulator());
      const device = await bluetooth.requestDevice({ acceptAllDevices: true });
      const server = await device.gatt.connect();
      await fails(server.getPrimaryServices(), "SecurityError", /any service/);
      assert.equal(await bluetooth.requestDevice({ ...UART, optionalServices: [0xffe0] }), device);
      assert.deepEqual(
        (await server.getPrimaryServices()).map(({ uuid }) => uuid),
        [BluetoothUUID.getService(0x2b00)],
      );
      await fails(server.getPrimaryService("battery_service"), "SecurityError", /optionalServices/);
      await fails(server.getPrimaryService(0xffe0), "NotFoundError");
      assert.deepEqual(await bluetooth.getDevices(), [device]);
      await device.forget();
      assert.deepEqual([server.connected, await bluetooth.getDevices()], [false, []]);
      await fails(server.connect(), "SecurityError");
    });
  });

  describe("a characteristic", () => {
    it("carries data both ways, and each notification has a buffer and a task of its own", async () => {
      const sim = simulator();
      const { fromHost, toHost } = await connect(sim);
      await fromHost.startNotifications();
      sim.host.send("a".repeat(20) + "b".repeat(20) + "c");
      for (const expected of ["a".repeat(20), "b".repeat(20), "c"]) {
        await once(fromHost, "characteristicvaluechanged");
        assert.equal(text(fromHost.value), expected);
      }
      await toHost.writeValue(bytes("long ".repeat(20)));
      await toHost.writeValueWithoutResponse(bytes("<end>").subarray(1, 4));
      await hostHears(sim, /(long ){20}end$/);
      assert.equal(text(await toHost.readValue()), "end");

      await fromHost.stopNotifications();
      fromHost.oncharacteristicvaluechanged = () => assert.fail("it is not subscribed");
      sim.host.send("lost");
      await elapse(sim, 200_000);
      assert.equal(text(fromHost.value), "c");
    });

    it("allows one operation at a time on the device", async () => {
      const { fromHost, toHost } = await connect(simulator());
      for (const write of ["writeValueWithResponse", "writeValueWithoutResponse"]) {
        const first = toHost[write](bytes("1"));
        await Promise.all(
          [toHost[write](bytes("2")), fromHost.startNotifications()].map((second) =>
            fails(second, "NetworkError", /already in progress/),
          ),
        );
        await first;
      }
    });

    it("fails with the names that a browser gives", async () => {
      const { service, fromHost, toHost } = await connect(simulator("AT:PID-1234"));
      await fails(service.getCharacteristic("battery_level"), "NotFoundError");
      await fails(fromHost.readValue(), "NotSupportedError");
      await fails(fromHost.writeValueWithoutResponse(bytes("x")), "NotSupportedError");
      await fails(toHost.startNotifications(), "NotSupportedError");
      await fails(toHost.writeValue("text"), "TypeError");
      await fails(toHost.writeValue(new Uint8Array(513)), "InvalidModificationError");
      await fails(toHost.writeValueWithoutResponse(new Uint8Array(21)), "NotSupportedError", /at most 20 bytes/);
      await fails(toHost.readValue(), "SecurityError", /ATT error 0x08/);
      await fails(toHost.getDescriptors(), "NotFoundError");
      await fails((await fromHost.getDescriptor(0x2902)).writeValue(Uint8Array.of(1, 0)), "SecurityError");
      await fails(service.device.watchAdvertisements(), "NotSupportedError", /not supported by hf-bl100/);
    });

    it("makes a writer wait for a link that is held, and loses nothing", async () => {
      const sim = simulator("AT:FAST-1", "AT:HOLD-1");
      const { toHost } = await connect(sim);
      const began = sim.now;
      for (let i = 0; i < 120; i++) await toHost.writeValueWithoutResponse(bytes("x".repeat(244)));
      assert.ok(sim.now - began > 500_000);
      await toHost.writeValue(bytes("."));
      assert.equal((await hostHears(sim, /\.$/)).match(/x/g).length, 120 * 244);
    });
  });

  describe("a link", () => {
    it("tells of its end, and leaves its objects useless", async () => {
      const sim = simulator();
      const { device, service, toHost } = await connect(sim);
      const ended = once(device, "gattserverdisconnected");
      sim.power(false);
      await fails(toHost.writeValue(bytes("x")), "NetworkError", /disconnected/);
      assert.equal((await ended)[0].target, device);
      await fails(device.gatt.getPrimaryService(0x2b00), "NetworkError");
      await fails(device.gatt.connect(), "NetworkError", /Connection attempt failed/);
      sim.power(true);
      const fresh = await characteristics(device);
      await fails(toHost.readValue(), "InvalidStateError");
      await fails(service.getCharacteristics(), "InvalidStateError");
      await fresh.toHost.writeValue(bytes("back"));
    });

    it("ends at once for the page, which may connect again at once, or give that up", async () => {
      const sim = simulator();
      const { device } = await connect(sim);
      let told = 0;
      device.ongattserverdisconnected = () => told++;
      device.gatt.disconnect();
      assert.deepEqual([told, device.gatt.connected], [1, false]);
      const abandoned = device.gatt.connect();
      device.gatt.disconnect();
      await Promise.all([fails(abandoned, "AbortError"), device.gatt.connect(), device.gatt.connect()]);
      await hostHears(sim, /CNN-2[^]*CNN-3[^]*CNN-2/);
      assert.equal(told, 1);
    });

    it("ends with the simulator", async () => {
      const sim = simulator();
      const { device, toHost } = await connect(sim);
      const reading = toHost.readValue();
      sim.close();
      await fails(reading, "NetworkError");
      await fails(device.gatt.connect(), "NetworkError", /closed/);
    });
  });

  describe("pairing", () => {
    it("begins on demand, and the bond serves the next link", async () => {
      const sim = simulator("AT:SEC-2");
      let asked = 0;
      const passkey = async () => (asked++, /SHOW-(\d{6})/.exec(sim.host.receiveText())[1]);
      const { device, fromHost } = await connect(sim, { pair: { passkey } });
      assert.equal(asked, 0);
      await fromHost.startNotifications();
      device.gatt.disconnect();
      await (await characteristics(device)).toHost.writeValue(bytes("secret"));
      await hostHears(sim, /LINK-2[^]*LINK-2\r\nsecret/);
      assert.equal(asked, 1);
    });

    it("fails the operation if the user declines, or has no passkey or the wrong one", async () => {
      const attempt = async (pair) =>
        (await connect(simulator("AT:SEC-2", "AT:PASS-123456"), { pair })).toHost.readValue();
      await fails(attempt(false), "SecurityError", /declined/);
      await fails(attempt(true), "SecurityError", /pair: \{ passkey \}/);
      await fails(attempt({ passkey: "654321" }), "SecurityError", /reason 0x04/);
    });

    it("fails while the phone keeps a bond that the module has lost", async () => {
      const sim = simulator("AT:SEC-1");
      const { device, toHost } = await connect(sim);
      await toHost.readValue();
      device.gatt.disconnect();
      await hostHears(sim, /CNN-3/);
      sim.host.command("AT:BOND-0");
      const again = await characteristics(device);
      await fails(again.toHost.readValue(), "SecurityError", /forget/);
      sim.phone.forget();
      await again.toHost.readValue();
    });
  });
});
