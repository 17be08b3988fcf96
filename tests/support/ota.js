// A phone that updates a module as Cypress's apps do, through the `Driver`.
import assert from "node:assert/strict";
import { Command, decodePacket, encodePacket, negatedSum, Status } from "../../modules/update/packet.js";

export const BOOTLOADER = "00060001-f8ce-11e4-abf4-0002a5d5c51b";
export const LARGE_PACKETS = { mtu: 247, dataLength: 251 };

/** Takes a module that is advertising to one that advertises in OTA mode. */
export function enterOtaMode(module) {
  module.connect();
  module.phone.write("2b12", "bootloader");
  module.wait(1500);
  assert.equal(module.take("disconnected").length, 1);
  module.forget();
}

/** Sends one command, and returns the reply's status and payload. */
export function bootloaderCommand(module, code, payload = []) {
  assert.equal(module.phone.writeAndWait(BOOTLOADER, encodePacket(code, payload, "sum")), 0);
  const { bytes } = module.sim.waitFor("notify");
  const reply = decodePacket(bytes, bytes.length, "sum");
  return { status: reply.code, payload: [...reply.payload] };
}

/** Connects to a module in OTA mode, lets the link settle, and sends Enter. */
export function openBootloader(module, offer = LARGE_PACKETS) {
  module.connect(offer);
  module.phone.subscribe(BOOTLOADER);
  module.wait(1000);
  assert.equal(bootloaderCommand(module, Command.enter).status, Status.success);
}

/** Sends Program Row for each row, and with `verify` also Verify Row. */
export function sendRows(module, rows, { verify = false } = {}) {
  for (const { array, row, data } of rows) {
    const address = [array, row & 0xff, row >> 8];
    assert.equal(bootloaderCommand(module, Command.programRow, [...address, ...data]).status, Status.success);
    if (!verify) continue;
    const sum = negatedSum(data, data.length) & 0xff;
    assert.deepEqual(bootloaderCommand(module, Command.verifyRow, address), { status: Status.success, payload: [sum] });
  }
}

/** The status of Verify Checksum. */
export const verifyImage = (module) => bootloaderCommand(module, Command.verifyChecksum).status;

export function sendExit(module) {
  module.phone.write(BOOTLOADER, encodePacket(Command.exit, [], "sum"), { response: true });
}
