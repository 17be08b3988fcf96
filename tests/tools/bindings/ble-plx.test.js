import assert from "node:assert/strict";
import { bleError } from "../../../tools/bindings/ble-plx/errors.js";
import * as binding from "../../../tools/bindings/ble-plx/index.js";
import { library, realManagerOver } from "./real-ble-plx.js";
import { elapse, hostHears, useSimulators } from "./support.js";

const { BleErrorCode: Code, createBleManager, fullUUID } = binding;
const fails = (promise, errorCode, more) => assert.rejects(promise, { name: "BleError", errorCode, ...more });

function scan(manager, uuids = ["2B00"]) {
  return new Promise((resolve, reject) =>
    manager.startDeviceScan(uuids, null, (error, device) => {
      manager.stopDeviceScan();
      if (error) reject(error);
      else resolve(device);
    }),
  );
}

async function connect(manager, options) {
  return (await (await scan(manager)).connect(options)).discoverAllServicesAndCharacteristics();
}

/** `heard` gets each value as text, and each error's code. */
function monitor(device, transactionId) {
  const heard = [];
  const listener = (error, characteristic) => heard.push(error ? error.errorCode : atob(characteristic.value));
  return { heard, subscription: device.monitorCharacteristicForService("2b00", "2b10", listener, transactionId) };
}

describe("the react-native-ble-plx binding", () => {
  const simulator = useSimulators();

  it("has the library's constants, messages and methods", async () => {
    const { BleManager, Device, Service, Characteristic, BleError } = library;
    for (const [name, value] of Object.entries(library)) {
      if (typeof value === "object") assert.deepEqual(binding[name], value, name);
    }
    const details = { deviceID: "d", serviceUUID: "s", characteristicUUID: "c", internalMessage: "i" };
    const messages = realManagerOver(createBleManager(simulator()))._errorCodesToMessagesMapping;
    for (const name of Object.keys(Code).filter((name) => !/^Unknown/.test(bleError(name).message))) {
      assert.equal(
        bleError(name, details).message,
        new BleError({ ...details, errorCode: Code[name] }, messages).message,
      );
    }

    const manager = createBleManager(simulator());
    const device = await connect(manager);
    const [service] = await device.services();
    const [characteristic] = await service.characteristics();
    const pairs = new Map([
      [BleManager, manager],
      [Device, device],
      [Service, service],
      [Characteristic, characteristic],
    ]);
    for (const [{ prototype }, ours] of pairs) {
      assert.deepEqual(
        Object.getOwnPropertyNames(prototype).filter((name) => name[0] !== "_" && !ours[name]),
        [],
      );
    }
    for (const attempt of [() => manager.disable(), () => characteristic.descriptors()]) {
      await assert.rejects(attempt, /not supported by hf-bl100/);
    }
  });

  const managers = {
    alone: createBleManager,
    "under the library's own JavaScript": (...args) => realManagerOver(createBleManager(...args)),
  };
  for (const [title, create] of Object.entries(managers)) {
    describe(title, () => {
      it("scans by service, and reports what is advertised", async () => {
        const sim = simulator("AT:PROF-2", "AT:ADV-05FF3412ABCD");
        const manager = create(sim);
        assert.equal(await new Promise((resolve) => manager.onStateChange(resolve, true)), "PoweredOn");
        await manager.startDeviceScan(["180d"], null, () => assert.fail("it has no such service"));
        await elapse(sim, 1_000_000);
        await manager.stopDeviceScan();
        await fails(scan(manager, ["nonsense"]), Code.InvalidIdentifiers);

        const device = await scan(manager, ["180d", "ffe0"]);
        assert.equal(device.id.replaceAll(":", ""), sim.phone.scan().address.toUpperCase());
        assert.deepEqual(
          [device.localName, device.rssi, device.manufacturerData, device.serviceUUIDs],
          ["HF-BL100-CU", -60, "NBKrzQ==", ["2b00", "ffe0"].map(fullUUID)],
        );
        assert.equal((await manager.devices([device.id, "other"])).length, 1);
      });

      it("carries data both ways, and queues operations", async () => {
        const sim = simulator("AT:FAST-1");
        const manager = create(sim);
        const device = await connect(manager, { requestMTU: 512 });
        assert.equal(device.mtu, 247);
        assert.equal((await manager.connectedDevices(["2b00"]))[0].id, device.id);
        const { heard } = monitor(device);
        const service = (await device.services()).find(({ uuid }) => uuid === fullUUID("2b00"));
        const [, toHost] = await service.characteristics();
        const written = await Promise.all([
          device.writeCharacteristicWithResponseForService("2b00", "2B11", btoa("one ")),
          service.writeCharacteristicWithoutResponse("2b11", btoa("two ")),
          toHost.writeWithResponse(btoa("three")),
          toHost.read(),
        ]);
        assert.deepEqual(
          written.map(({ value }) => atob(value)),
          ["one ", "two ", "three", "three"],
        );
        await hostHears(sim, /one two three/);
        sim.host.send("x".repeat(250));
        await elapse(sim, 500_000);
        assert.deepEqual(heard, ["x".repeat(244), "xxxxxx"]);
      });

      it("changes the MTU and the interval, and reads the signal", async () => {
        const sim = simulator("AT:FAST-1");
        const device = await connect(create(sim));
        assert.deepEqual([device.mtu, (await device.requestMTU(100)).mtu], [23, 100]);
        sim.phone.setRssi(-80);
        assert.equal((await device.readRSSI()).rssi, -80);
        const changed = new Promise((resolve) =>
          sim.on("link", ({ intervalUs }) => intervalUs === 11_250 && resolve()),
        );
        await device.requestConnectionPriority(binding.ConnectionPriority.High);
        await changed;
      });

      it("shares a subscription among monitors, and ends each with an error", async () => {
        const sim = simulator();
        const manager = create(sim);
        const device = await connect(manager);
        const [first, second] = [monitor(device), monitor(device, "mine")];
        const send = async (text) => {
          await elapse(sim, 200_000);
          sim.host.send(text);
          await elapse(sim, 200_000);
        };
        await send("a");
        first.subscription.remove();
        await send("b");
        await manager.cancelTransaction("mine");
        await send("c");
        const third = monitor(device);
        await send("d");
        const gone = new Promise((resolve) => device.onDisconnected((...args) => resolve(args)));
        sim.power(false);
        const [error, { id }] = await gone;
        await elapse(sim, 1);
        assert.deepEqual([error, id, await device.isConnected()], [null, device.id, false]);
        assert.deepEqual(
          [first.heard, second.heard, third.heard],
          [
            ["a", Code.OperationCancelled],
            ["a", "b", Code.OperationCancelled],
            ["d", Code.DeviceDisconnected],
          ],
        );
      });

      it("fails with the library's codes", async () => {
        const sim = simulator("AT:PID-1234");
        const manager = create(sim);
        const device = await scan(manager);
        const read = (uuid, transaction) => device.readCharacteristicForService("2b00", uuid, transaction);
        const write = (value) => device.writeCharacteristicWithoutResponseForService("2b00", "2b11", value);
        await fails(read("2b11"), Code.DeviceNotConnected);
        await device.connect();
        await fails(device.services(), Code.ServicesNotDiscovered);
        await fails(read("2b11"), Code.ServiceNotFound);
        await device.discoverAllServicesAndCharacteristics();
        await fails(read("2b19"), Code.CharacteristicNotFound);
        await fails(read("2b10"), Code.OperationStartFailed);
        await fails(read("2b11"), Code.CharacteristicReadFailed, { attErrorCode: 8 });
        await fails(write("not base64!"), Code.CharacteristicInvalidDataFormat);
        await fails(write(btoa("x".repeat(21))), Code.CharacteristicWriteFailed);
        await Promise.all([fails(read("2b11", "t"), Code.OperationCancelled), manager.cancelTransaction("t")]);

        const [, kept] = await device.characteristicsForService("2b00");
        await Promise.all([fails(kept.read(), Code.DeviceDisconnected), device.cancelConnection()]);
        await fails(device.cancelConnection(), Code.DeviceNotConnected);
        await connect(manager);
        await fails(kept.read(), Code.CharacteristicNotFound);
        await Promise.all([fails(read("2b11"), Code.BluetoothManagerDestroyed), manager.destroy()]);
        await fails(device.connect(), Code.BluetoothManagerDestroyed);
        await hostHears(sim, /CNN-3[^]*CNN-3/);
      });

      it("gives up on a module that is off, unless it is to connect whenever it can", async () => {
        const sim = simulator();
        const device = await scan(create(sim));
        sim.power(false);
        await fails(device.connect({ timeout: 2000 }), Code.OperationTimedOut);
        await fails(device.connect(), Code.DeviceDisconnected, { androidErrorCode: 133 });
        const abandoned = fails(device.connect(), Code.OperationCancelled);
        await elapse(sim, 1000);
        await fails(device.connect(), Code.DeviceAlreadyConnected);
        await Promise.all([abandoned, device.cancelConnection()]);
        sim.after(40_000_000, () => sim.power(true));
        assert.equal(await (await device.connect({ autoConnect: true })).isConnected(), true);
      });

      it("pairs on demand", async () => {
        const sim = simulator("AT:SEC-2", "AT:PASS-123456");
        const declining = create(sim, { pair: false });
        const { heard } = monitor(await connect(declining));
        await elapse(sim, 500_000);
        assert.deepEqual(heard, [Code.CharacteristicNotifyChangeFailed]);
        await declining.destroy();

        const device = await connect(create(sim, { pair: { passkey: "123456" } }));
        await device.writeCharacteristicWithResponseForService("2b00", "2b11", btoa("secret"));
        await hostHears(sim, /LINK-2\r\nsecret/);
      });
    });
  }
});
