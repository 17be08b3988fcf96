module.exports = {
  ...require("hf-bl100"),
  ...require("hf-bl100/ble-plx"),
  ...require("hf-bl100/serialport"),
  ...require("hf-bl100/web-bluetooth"),
};
