// The published react-native-ble-plx in Node, with the binding in the place of its Android half.
import { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { runInThisContext } from "node:vm";
import { buildSync } from "esbuild";

const require = createRequire(import.meta.url);
const events = new EventEmitter();
const BlePlx = { ScanEvent: "scan", ReadEvent: "read", StateChangeEvent: "state", DisconnectionEvent: "gone" };

class NativeEventEmitter {
  addListener(name, listener) {
    events.on(name, listener);
    return { remove: () => events.off(name, listener) };
  }
}

export const library = (() => {
  const entryPoints = [require.resolve("react-native-ble-plx/lib/commonjs/index.js")];
  const [{ text }] = buildSync({
    entryPoints,
    bundle: true,
    format: "cjs",
    external: ["react-native"],
    write: false,
  }).outputFiles;
  const module = { exports: {} };
  const reactNative = { NativeModules: { BlePlx }, NativeEventEmitter, Platform: { OS: "android" } };
  runInThisContext(`(module, exports, require) => {${text}\n}`)(module, module.exports, () => reactNative);
  return module.exports;
})();

/** The library's own manager, whose native calls `manager` answers. */
export function realManagerOver(manager) {
  const byId = new Map();
  const plain = (value) => {
    if (Array.isArray(value)) return value.map(plain);
    if (typeof value?.id === "number") byId.set(value.id, value);
    return typeof value === "object" ? { ...value } : value;
  };
  const write = (response) => (response ? "WithResponse" : "WithoutResponse");
  const monitor = (begin, id) =>
    new Promise((_, reject) =>
      begin((error, value) => (error ? reject(error) : events.emit("read", [null, plain(value), id]))),
    );
  const watched = new Set();

  const calls = {
    createClient: () => {},
    destroyClient: () => manager.destroy(),
    startDeviceScan: (uuids, options) =>
      manager.startDeviceScan(uuids, options, (error, device) =>
        events.emit("scan", [error && JSON.stringify(error), device && plain(device)]),
      ),
    connectToDevice(id, options) {
      if (!watched.has(id)) manager.onDeviceDisconnected(id, () => events.emit("gone", [null, { id }]));
      watched.add(id);
      return manager.connectToDevice(id, options);
    },
    characteristicsForService: (id) => byId.get(id).characteristics(),
    readCharacteristic: (id, transaction) => byId.get(id).read(transaction),
    readCharacteristicForService: (id, ...rest) => byId.get(id).readCharacteristic(...rest),
    writeCharacteristic: (id, value, response, transaction) =>
      byId.get(id)[`write${write(response)}`](value, transaction),
    writeCharacteristicForService: (id, uuid, value, response, transaction) =>
      byId.get(id)[`writeCharacteristic${write(response)}`](uuid, value, transaction),
    writeCharacteristicForDevice: (id, service, uuid, value, response, transaction) =>
      manager[`writeCharacteristic${write(response)}ForDevice`](id, service, uuid, value, transaction),
    monitorCharacteristic: (id, transaction) =>
      monitor((listener) => byId.get(id).monitor(listener, transaction), transaction),
    monitorCharacteristicForService: (id, uuid, transaction) =>
      monitor((listener) => byId.get(id).monitorCharacteristic(uuid, listener, transaction), transaction),
    monitorCharacteristicForDevice: (id, service, uuid, transaction) =>
      monitor(
        (listener) => manager.monitorCharacteristicForDevice(id, service, uuid, listener, transaction),
        transaction,
      ),
  };
  for (const name of [...Object.getOwnPropertyNames(library.BleManager.prototype), ...Object.keys(calls)]) {
    BlePlx[name] = async (...args) => {
      try {
        return plain(await (calls[name] ?? manager[name].bind(manager))(...args));
      } catch (error) {
        throw new Error(JSON.stringify(error), { cause: error });
      }
    };
  }
  events.removeAllListeners();
  library.BleManager.sharedInstance = null;
  return new library.BleManager();
}
