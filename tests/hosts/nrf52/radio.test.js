// The one binding that computes anything, run against recorders in place of the C functions.
import assert from "node:assert/strict";

const hex = (bytes) => Buffer.from(bytes).toString("hex");

describe("the nRF52840's radio binding", () => {
  let radio, calls;

  before(async () => {
    globalThis.native =
      (name) =>
      (...args) =>
        calls.push([name, ...args.map((arg) => (arg instanceof Uint8Array ? hex(arg) : arg))]);
    ({ radio } = await import("../../../hosts/nrf52/radio.js"));
    delete globalThis.native;
  });

  beforeEach(() => (calls = []));

  it("hands down the table in order, with UUIDs and properties as they go on air", () => {
    const characteristics = [
      { id: 0, uuid: "2b11", properties: ["read", "writeWithoutResponse", "write"] },
      { id: 1, uuid: "00060001-f8ce-11e4-abf4-0002a5d5c51b", properties: ["notify", "write"] },
    ];
    radio.start([{ uuid: "2b00", characteristics }], "listener", 2);
    assert.deepEqual(calls, [
      ["xs_radio_open", "listener", "00".repeat(512), 2],
      ["xs_radio_add_service", "002b"],
      ["xs_radio_add_characteristic", "112b", 0x0e],
      ["xs_radio_add_characteristic", "1bc5d5a50200f4abe411cef801000600", 0x18],
    ]);
  });

  it("hands down the address with its least significant byte first", () => {
    const advertising = { address: "0A1B2C3D4E5F" };
    radio.advertise(advertising);
    assert.deepEqual(calls, [["xs_radio_advertise", advertising, "5f4e3d2c1b0a"]]);
  });
});
