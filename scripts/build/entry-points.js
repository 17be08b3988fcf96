/** The sources of what programs import, by the names in `exports`. */
export const ENTRY_POINTS = {
  index: "hosts/desktop/index",
  serialport: "tools/bindings/serialport/index",
  "web-bluetooth": "tools/bindings/web-bluetooth/index",
  "ble-plx": "tools/bindings/ble-plx/index",
};
