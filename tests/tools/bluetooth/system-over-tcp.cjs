// Makes "the system's Bluetooth" noble's HCI driver on a simulator's --hci port, so that no test opens an adapter.
const Module = require("node:module");
const nobleOverTcp = require("../simulator/hci/noble-over-tcp.cjs");

/** With an `identifier`, the module has that and no address, as on macOS. Returns a function that undoes it. */
function useSimulatorAsSystem(port, identifier) {
  const noble = nobleOverTcp(port);
  if (identifier) {
    noble._bindings.addressToId = () => identifier;
    const create = noble._createPeripheral.bind(noble);
    noble._createPeripheral = (id, _address, _type, ...rest) => create(id, "", "unknown", ...rest);
  }
  const load = Module._load;
  Module._load = (name, ...rest) => (name === "@stoprocent/noble" ? noble : load(name, ...rest));
  return () => (Module._load = load);
}

// For `node --require`.
const { SYSTEM_BLUETOOTH_PORT: port, SYSTEM_BLUETOOTH_IDENTIFIER: identifier } = process.env;
if (port) useSimulatorAsSystem(Number(port), identifier);

module.exports = useSimulatorAsSystem;
