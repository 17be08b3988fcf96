// Cypress's tools must see of this firmware exactly what they see of firmware 1.0.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { Command, encodePacket } from "../../../modules/update/packet.js";
import { sendImage } from "../../../tools/client/update/bootloader.js";
import { parseCyacd } from "../../../tools/images/cyacd.js";
import { fromCyacd } from "../../../tools/images/image.js";
import { fixture, noise } from "../../support/images.js";
import { Driver } from "../../support/module-driver.js";
import { BOOTLOADER } from "../../support/ota.js";
import { openUpdateLink, requestOtaMode } from "../../support/update-link.js";

/** cyflash asks for this, and carries on when it is unknown. */
const GET_METADATA = 0x3c;

/** All that CySmart and cyflash send before Exit, with cyflash's second try at a row. */
function commandsFor(rows) {
  const perRow = [...rows, rows.at(-1)].flatMap(({ row, data }) => [
    [Command.sendData, data.subarray(0, 64)],
    [Command.programRow, [0, row, row >> 8, ...data.subarray(64)]],
    [Command.verifyRow, [0, row, row >> 8]],
  ]);
  return [[Command.enter], [Command.getFlashSize, [0]], [GET_METADATA, [0]], ...perRow, [Command.verifyChecksum]];
}

/** The GATT table, and the module's notifications after each command. */
function transcriptOf(module, rows, checksumType) {
  requestOtaMode(module.sim);
  openUpdateLink(module.sim, { mtu: 23 });
  const answers = commandsFor(rows).map(([code, payload = []]) => {
    const status = module.phone.writeAndWait(BOOTLOADER, encodePacket(code, payload, checksumType));
    return [code, status, module.packets(500, BOOTLOADER)];
  });
  return { gatt: module.phone.gatt(), answers };
}

describe("an update by Cypress's tools", () => {
  let released, current;
  beforeEach(async () => {
    [released, current] = [0, 1].map(() => new Driver({ updates: true }));
    for (const module of [released, current]) module.powerCycle();
    const { payload } = fromCyacd(parseCyacd(String(gunzipSync(readFileSync(fixture("sim-interface-1.cyacd.gz"))))));
    requestOtaMode(released.sim);
    await sendImage(openUpdateLink(released.sim), released.updateFile({ payload }), () => {});
    released.output(30_000);
    assert.equal(released.ask("VER?"), "VER-100-CU-V1.0");
  });
  afterEach(() => [released, current].forEach((module) => module.close()));

  for (const checksumType of ["sum", "crc"]) {
    it(`meets the table and the replies of firmware 1.0, with checksum type ${checksumType}`, () => {
      const { rows } = current.updateFile({ payload: noise(4500) });
      const transcript = transcriptOf(current, rows, checksumType);
      assert.deepEqual(transcript, transcriptOf(released, rows, checksumType));
      const accepted = Buffer.from(encodePacket(0, [1], checksumType)).toString("latin1");
      assert.deepEqual(transcript.answers.at(-1), [Command.verifyChecksum, 0, [accepted]]);
    });
  }
});
