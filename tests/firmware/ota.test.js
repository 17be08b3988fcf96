// Updates as Cypress's apps send them, on the whole module: radio, flash and installer.
import assert from "node:assert/strict";
import { Status } from "../../modules/update/packet.js";
import { describeFirmware, wire } from "../support/driver.js";
import { enterOtaMode, openBootloader, sendExit, sendRows, verifyImage } from "../support/ota.js";
import { faultyPayload } from "../support/update-files.js";

const INSTALL_MS = 90_000;

/** Waits out an install, and returns the version that runs then, or "" in OTA mode. */
function versionAfterExit(module) {
  sendExit(module);
  module.wait(INSTALL_MS);
  // A faulty firmware may have left faults behind.
  module.sim.takeEvents();
  module.forget();
  return module.ask("VER?");
}

describeFirmware("an update over the air", (test, _, isImage) => {
  const small = { payload: faultyPayload(isImage, "restarts") };

  test("installs a signed image, and keeps the settings", { updates: true }, (module) => {
    module.configure("REN-Kept", "SAVE");
    enterOtaMode(module);
    openBootloader(module);
    sendRows(module, module.updateFile({ version: "77.7" }).rows);
    assert.equal(verifyImage(module), Status.success);
    assert.deepEqual([versionAfterExit(module), module.ask("REN?")], ["VER-100-CU-V77.7", "REN-Kept"]);
  });

  test("takes rows by long writes, and reads them back", { updates: true, quirks: ["flash-busy"] }, (module) => {
    enterOtaMode(module);
    openBootloader(module, { mtu: 23 });
    const payload = Uint8Array.from({ length: 9000 }, (_, at) => at % 251);
    sendRows(module, module.updateFile({ payload }).rows, { verify: true });
    assert.equal(verifyImage(module), Status.success);
  });

  test("refuses an image that another key signed, and returns to the old firmware", { updates: true }, (module) => {
    const version = module.ask("VER?");
    enterOtaMode(module);
    openBootloader(module);
    sendRows(module, module.updateFile({ ...small, forged: true }).rows);
    assert.deepEqual([verifyImage(module), versionAfterExit(module)], [Status.invalidImage, version]);
  });

  test(
    "ends at a restart until a row is written, and from then on outlives power cuts",
    { updates: true },
    (module) => {
      const { rows } = module.updateFile(small);
      enterOtaMode(module);
      assert.equal(module.powerCycle(), wire("CNN-0", "CNN-1"));
      module.wait(5000);
      enterOtaMode(module);
      openBootloader(module);
      sendRows(module, rows.slice(0, 1));
      assert.equal(module.powerCycle(), "");
      module.wait(5000);
      openBootloader(module);
      sendRows(module, rows);
      assert.equal(verifyImage(module), Status.success);
    },
  );

  for (const flaw of ["restarts", "hangs"]) {
    test(`is rolled back if the new firmware ${flaw}`, { updates: true }, (module) => {
      const version = module.ask("VER?");
      enterOtaMode(module);
      openBootloader(module);
      sendRows(module, module.updateFile({ payload: faultyPayload(isImage, flaw) }).rows);
      assert.deepEqual([verifyImage(module), versionAfterExit(module)], [Status.success, version]);
    });
  }
});
