export * from "hf-bl100";
export * from "hf-bl100/ble-plx";
export * from "hf-bl100/serialport";
export * from "hf-bl100/web-bluetooth";
