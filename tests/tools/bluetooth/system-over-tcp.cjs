// Makes "the system's Bluetooth" noble's HCI driver on a simulator's --hci port, so that no test opens an adapter.
const Module = require("node:module");
const nobleOverTcp = require("../simulator/hci/noble-over-tcp.cjs");

/** Returns a function that undoes it. */
function useSimulatorAsSystem(port) {
  const noble = nobleOverTcp(port);
  const load = Module._load;
  Module._load = (name, ...rest) => (name === "@stoprocent/noble" ? noble : load(name, ...rest));
  return () => (Module._load = load);
}

// For `node --require`.
if (process.env.SYSTEM_BLUETOOTH_PORT) useSimulatorAsSystem(Number(process.env.SYSTEM_BLUETOOTH_PORT));

module.exports = useSimulatorAsSystem;
