import { pairsAsPhone } from "./pairing-suite.js";
import { behavesAsPhone } from "./phone-suite.js";
import { openBleHost, openNoble } from "./stacks.js";
import { LiveModule } from "../../support/live-module.js";

for (const [name, openStack] of Object.entries({ noble: openNoble, "ble-host": openBleHost })) {
  describe(`${name} on the virtual controller`, () => {
    async function open(options) {
      const live = await LiveModule.start();
      return { live, stack: await openStack(live.port, options) };
    }
    describe("as a phone", () => behavesAsPhone({ open, address: "02:b1:10:0c:00:01" }));
    // noble has legacy pairing only.
    if (name === "ble-host") describe("pairing", () => pairsAsPhone({ open }));
  });
}
