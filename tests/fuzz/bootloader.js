// Any packets in OTA mode. Most have a right checksum, so that they reach the commands and the flash behind them.
import assert from "node:assert/strict";
import fc from "fast-check";
import { BOOTLOADER, bootloaderPacket } from "../model/player.js";
import { Driver } from "../support/driver.js";
import { bytesOf, mutated, noise, pick, some } from "./mutations.js";

const ROW_BYTES = 128;
const [FLASH_SIZE, ERASE, SYNC, DATA, ENTER, PROGRAM, VERIFY, EXIT] = [0x32, 0x34, 0x35, 0x37, 0x38, 0x39, 0x3a, 0x3b];
const ERRORS = [0x03, 0x04, 0x05, 0x08, 0x09, 0x0a, 0x0c];

const filled = (...lengths) =>
  fc.tuple(pick(...lengths), fc.nat(255)).map(([length, byte]) => Array(length).fill(byte));
const address = fc
  .tuple(pick(0, 0, 0, 1, 2), pick(0, 1, 1, 2, 32, 33, 3040, 3041, 0xffff))
  .map(([array, row]) => [array, row & 0xff, row >> 8]);
const commands = fc.oneof(
  { weight: 3, arbitrary: fc.tuple(pick(PROGRAM), address, filled(128, 128, 128, 64, 0, 129)) },
  { weight: 2, arbitrary: fc.tuple(pick(VERIFY, VERIFY, ERASE), address) },
  fc.tuple(pick(DATA), filled(64, 64, 128, 129, 0, 500)),
  fc.tuple(fc.integer({ min: 0x30, max: 0x3c }), some(fc.nat(255), 7)),
);
const whole = commands.map((parts) => bootloaderPacket(parts.flat()));
const packets = fc.oneof({ weight: 3, arbitrary: whole }, mutated(whole), noise(12));

/** Undefined unless `text` is a packet with a right checksum. */
function parse(text) {
  const [, code, , , ...payload] = bytesOf(text).subarray(0, -3);
  return bootloaderPacket([code, ...payload]) === text ? { code, payload } : undefined;
}

export const property = fc.property(some(packets, 30), (written) => {
  const module = new Driver();
  const ask = (packet) => {
    assert.equal(module.phone.writeAndWait(BOOTLOADER, bytesOf(packet)), 0);
    return module.packets(600, BOOTLOADER).map(parse);
  };
  try {
    module.powerCycle();
    module.connect();
    module.phone.write("2b12", "bootloader");
    module.output(500);
    module.connect({ mtu: 247 });
    module.phone.subscribe(BOOTLOADER);
    module.wait(500);
    module.forget();
    ask(bootloaderPacket([ENTER]));
    const [, , low, high] = ask(bootloaderPacket([FLASH_SIZE, 0]))[0].payload;

    /** The checksum of each row that was stored since Enter. */
    const rows = new Map();
    let buffer = [];
    for (const packet of written) {
      const { code, payload } = parse(packet) ?? {};
      if (code === EXIT && payload.length <= 1) continue;
      const replies = ask(packet);
      assert.equal(replies.length, code === SYNC ? 0 : 1);
      const status = replies[0]?.code;
      if (code === undefined) assert.notEqual(status, 0, "a damaged packet was taken");
      if (status) assert.ok(ERRORS.includes(status) && replies[0].payload.length === 0, `status ${status}`);

      const row = payload?.[1] + 256 * payload?.[2];
      const content = code === PROGRAM ? [...buffer, ...payload.slice(3)] : Array(ROW_BYTES).fill(0xff);
      const exists = payload?.[0] <= 1 && row <= low + 256 * high;
      if (code === PROGRAM) assert.equal(status === 0, exists && content.length === ROW_BYTES);
      if ([PROGRAM, ERASE].includes(code) && !status)
        rows.set(row, content.reduce((sum, byte) => sum - byte, 0) & 0xff);
      if (code === VERIFY && !status && rows.has(row)) assert.deepEqual(replies[0].payload, [rows.get(row)]);
      if (code === ENTER && !status) rows.clear();
      if (code === DATA) buffer = status ? [] : [...buffer, ...payload];
      if (code === PROGRAM || code === SYNC || (code === ENTER && !status)) buffer = [];
    }
    assert.equal(module.output(), "");
    ask(bootloaderPacket([EXIT]));
    assert.equal(module.output(1000), module.powerCycle(), "the old firmware is not back");
  } finally {
    module.close();
  }
});
