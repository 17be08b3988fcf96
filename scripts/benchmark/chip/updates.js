// How long an update takes. The image that is measured is also the one that is sent.
import assert from "node:assert/strict";
import { Command, Status } from "../../../modules/update/packet.js";
import { bankOf } from "../../../tests/support/built-image.js";
import { wire } from "../../../tests/support/module-driver.js";
import { enterOtaMode, openBootloader, sendRows, verifyImage } from "../../../tests/support/ota.js";
import { faultyPayload } from "../../../tests/support/update-files.js";
import { openUpdateLink, requestOtaMode, UPDATE_PHONE } from "../../../tests/support/update-link.js";
import { sendImage } from "../../../tools/client/update/bootloader.js";

const VERSION = "77.7";
const LONGEST_INSTALL_US = 200_000_000;

/** Runs the update client from Enter to Exit. Without `streams` it has to send row by row. */
async function send(rig, file, { streams = true, ...offer } = {}) {
  requestOtaMode(rig.sim);
  const link = openUpdateLink(rig.sim, { ...UPDATE_PHONE, ...offer });
  const startUs = rig.sim.now;
  const times = {};
  const exchange = async (packet) => {
    const askedUs = rig.sim.now;
    const reply = await link.exchange(packet);
    if (packet[1] === Command.verifyChecksum) times.verifySeconds = (rig.sim.now - askedUs) / 1e6;
    times.transferSeconds = (rig.sim.now - startUs) / 1e6;
    return reply;
  };
  await sendImage({ ...link, exchange, stream: streams ? link.stream : undefined }, file, () => {});
  return times;
}

/** Waits from Exit for the first output of a firmware, which must be `version`. */
function secondsToStart(rig, version) {
  const exitUs = rig.sim.now;
  const { t } = rig.sim.waitFor("uart", LONGEST_INSTALL_US);
  assert.ok(rig.output(1000).endsWith(wire("CNN-1")));
  assert.equal(rig.ask("VER?"), version);
  return (t - exitUs) / 1e6;
}

export const transfer = (options) => (rig) => {
  rig.start();
  return send(rig, rig.updateFile({ version: VERSION }), options);
};

export async function transferAndInstall(rig) {
  const times = await transfer()(rig);
  return { ...times, installSeconds: secondsToStart(rig, `VER-100-CU-V${VERSION}`) };
}

/** As Cypress's apps send it, on the interval that the module asks for. */
export function cySmartTransfer(rig) {
  rig.start();
  enterOtaMode(rig);
  openBootloader(rig);
  const startUs = rig.sim.now;
  sendRows(rig, rig.updateFile({ version: VERSION }).rows, { verify: true });
  assert.equal(verifyImage(rig), Status.success);
  return { transferSeconds: (rig.sim.now - startUs) / 1e6 };
}

/** Installs a firmware of the image's size that `restarts` or `hangs`, and waits until the old one is back. */
export const rollback = (flaw) => async (rig, image) => {
  rig.start();
  const version = rig.ask("VER?");
  await send(rig, rig.updateFile({ payload: faultyPayload(true, flaw, bankOf(image.file).length) }));
  return { seconds: secondsToStart(rig, version) };
};
