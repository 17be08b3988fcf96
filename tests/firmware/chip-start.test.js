// What the chip's own start-up code does before the firmware runs. The simulator has none of these registers.
import assert from "node:assert/strict";
import { describeFirmware, wire } from "../support/driver.js";

const UICR_APPROTECT = 0x10001208;
const APPROTECT_DISABLE = 0x40000558;
const ICACHECNF = 0x4001e540;
const GPREGRET = 0x4000051c;
const [ERASED, PORT_OPEN, SKIP_BOOTLOADER_WAIT] = [0xff, 0x5a, 0x6d];

const ON_THE_CHIP = { imageOnly: "only the emulator has the chip's registers" };
const lowByte = (module, address) => module.sim.peek(address) & 0xff;

function assertReadyAt20Ms(module) {
  module.sim.power(false);
  module.forget();
  module.sim.power(true);
  module.wait(20);
  assert.equal(module.take("pin", ({ name }) => name === "BCTS").length > 0, true);
  module.send(wire("CDL?"));
  assert.ok(module.output(600).includes(wire("CDL-00")));
}

describeFirmware("the chip's start", (test) => {
  test("keeps the debug port of revision 3 open", { ...ON_THE_CHIP, emulatorArgs: ["--revision", "3"] }, (module) => {
    assert.deepEqual([lowByte(module, UICR_APPROTECT), lowByte(module, APPROTECT_DISABLE)], [PORT_OPEN, PORT_OPEN]);
    assert.equal(module.ask("CDL?"), "CDL-00");
  });

  test("leaves the debug port of revision 2 alone", ON_THE_CHIP, (module) => {
    assert.equal(lowByte(module, UICR_APPROTECT), ERASED);
  });

  test("turns the instruction cache on", ON_THE_CHIP, (module) => {
    assert.equal(module.sim.peek(ICACHECNF) & 1, 1);
  });

  test("tells a board's bootloader not to wait after AT:RST", ON_THE_CHIP, (module) => {
    module.send(wire("RST"), 0);
    while (module.sim.waitFor("boot").cause !== "software");
    assert.equal(lowByte(module, GPREGRET), SKIP_BOOTLOADER_WAIT);
  });

  test("drives BCTS and keeps what it receives from 20 ms after power-on", assertReadyAt20Ms);

  test("is as quick with the longest settings, behind saves that were cut short", (module) => {
    module.configure("REN-Elevenchars", "CIT-0020004010300", "TPL-77", "ADP-0032003213", "PID-ABCD", "PASS-123456");
    module.configure("ADV-0AFF001122334455667788", "MAC-A1B2C3D4E5F6", "FAST-1", "FLOW-1", "BPS-1000000", "SAVE");
    for (let cuts = 0; cuts < 3; cuts++) {
      assertReadyAt20Ms(module);
      module.sim.cut(0);
      module.send(wire("HOLD-1", "SAVE"), 300);
      assert.equal(module.take("off").length, 1);
    }
  });
});
