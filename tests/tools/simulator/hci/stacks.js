// Two host stacks that know nothing of this project, behind one small interface. Each `connect` scans first.
import { once } from "node:events";
import { loadForgetfulBleHost } from "../../../../tools/bluetooth/library.js";
import { Transport } from "../../../../tools/bluetooth/transport.js";
import nobleOverTcp from "./noble-over-tcp.cjs";

const bleHost = loadForgetfulBleHost();

const short = (uuid) =>
  uuid
    .toLowerCase()
    .replace(/^0000(.{4})-0000-1000.*/, "$1")
    .replaceAll("-", "");

export async function openNoble(port) {
  const noble = nobleOverTcp(port);
  await noble.waitForPoweredOnAsync(60_000);

  async function connect() {
    const discovery = once(noble, "discover");
    await noble.startScanningAsync(["2b00"], true);
    const [peripheral] = await discovery;
    await peripheral.connectAsync();
    const { characteristics } = await peripheral.discoverAllServicesAndCharacteristicsAsync();
    const find = (uuid) => characteristics.find((characteristic) => characteristic.uuid === short(uuid));
    return {
      name: peripheral.advertisement.localName,
      address: peripheral.address,
      mtu: peripheral.mtu,
      ended: once(peripheral, "disconnect"),
      read: (uuid) => find(uuid).readAsync(),
      write: (uuid, bytes) => find(uuid).writeAsync(Buffer.from(bytes), false),
      writeWithoutResponse: (uuid, bytes) => find(uuid).writeAsync(Buffer.from(bytes), true),
      subscribe: (uuid, take) =>
        find(uuid)
          .on("data", (bytes, notified) => notified && take(bytes))
          .subscribeAsync(),
      disconnect: () => peripheral.disconnectAsync(),
    };
  }
  return { connect, close: () => noble.stop() };
}

/** Turns a callback that takes a status first into a promise. */
const checked = (start) =>
  new Promise((resolve, reject) =>
    start((status, value) => (status ? reject(new Error(`status ${status}`)) : resolve(value))),
  );

/** Gives the bond. Without `askPasskey`, the phone has no keyboard. */
function pair(smp, askPasskey) {
  const { KEYBOARD_ONLY, NO_INPUT_NO_OUTPUT } = bleHost.IOCapabilities;
  return new Promise((resolve, reject) => {
    smp.once("passkeyExchange", (_model, _shown, type) => askPasskey().then(type, reject));
    smp.once("pairingFail", (reason) => reject(new Error(`reason ${reason}`))).once("pairingComplete", resolve);
    smp.sendPairingRequest({ ioCap: askPasskey ? KEYBOARD_ONLY : NO_INPUT_NO_OUTPUT, mitm: Boolean(askPasskey) });
  });
}

/** Gives the HCI status. */
async function encrypt(smp, { rspLtk, rspRand, rspEdiv, mitm, sc }) {
  const result = once(smp, "encrypt");
  smp.setAvailableLtk(rspLtk, rspRand, rspEdiv, mitm, sc);
  smp.startEncryption();
  return (await result)[0];
}

export async function openBleHost(port, options = {}) {
  const transport = new Transport(`127.0.0.1:${port}`);
  const manager = await checked((done) => bleHost.BleManager.create(transport, options, done));

  async function connect() {
    const scanner = manager.startScan({});
    const [{ address, addressType, parsedDataItems }] = await once(scanner, "report");
    scanner.stopScan();
    const connection = await new Promise((resolve) => manager.connect(addressType, address, {}, resolve));
    await checked((done) => connection.gatt.exchangeMtu(done));
    const characteristics = [];
    for (const uuid of [0x2b00, 0x180f, "00060000-f8ce-11e4-abf4-0002a5d5c51b"]) {
      const [service] = await new Promise((resolve) => connection.gatt.discoverServicesByUuid(uuid, 1, resolve));
      characteristics.push(...(await new Promise((resolve) => service.discoverCharacteristics(resolve))));
    }
    const find = (uuid) => characteristics.find((characteristic) => short(characteristic.uuid) === short(uuid));
    const ended = once(connection, "disconnect");
    return {
      name: parsedDataItems.localName,
      address: address.toLowerCase(),
      mtu: connection.gatt.currentMtu,
      ended,
      read: (uuid) => checked((done) => find(uuid).read(done)),
      write: (uuid, bytes) => checked((done) => find(uuid).write(Buffer.from(bytes), done)),
      writeWithoutResponse: async (uuid, bytes) => find(uuid).writeWithoutResponse(Buffer.from(bytes)),
      subscribe: (uuid, take) => checked((done) => find(uuid).on("change", take).writeCCCD(true, false, done)),
      disconnect: () => (connection.disconnect(), ended),
      pair: (askPasskey) => pair(connection.smp, askPasskey),
      encrypt: (bond) => encrypt(connection.smp, bond),
    };
  }

  function close() {
    transport.close();
    manager.on("error", () => undefined);
    transport.emit("close");
  }
  return { connect, close };
}
