// The update client's link to a module in virtual time: a `Simulator`, or an emulated chip with the same interface.
import assert from "node:assert/strict";
import { LinkLost } from "../../tools/bluetooth/central.js";
import { Uuid } from "../../tools/bluetooth/uuids.js";

const STEP_US = 5000;
const PATIENCE_US = 30_000_000;

/** The link of the benchmark. The phone keeps its interval, though the module asks for a shorter one. */
export const UPDATE_PHONE = { intervalUs: 15_000, mtu: 247, dataLength: 251, phy: 1, acceptParams: false };

/** Connects to a module that is in OTA mode, or about to be. Returns a link for `sendImage`. */
export function openUpdateLink(sim, offer = UPDATE_PHONE) {
  /** Runs until an event fits, and drops the others. */
  function until(fits) {
    for (const deadline = sim.now + PATIENCE_US; sim.now < deadline; sim.run(STEP_US)) {
      const events = sim.takeEvents();
      assert.equal(events.find(({ e }) => e === "fault")?.message, undefined);
      const found = events.find(fits);
      if (found) return found;
      if (events.some(({ e }) => e === "disconnected")) throw new LinkLost("the link was lost");
    }
    throw new LinkLost("the module stopped answering");
  }
  const answer = (name) => until(({ e, uuid }) => e === name && uuid === Uuid.bootloader);
  const write = (packet) => sim.phone.write(Uuid.bootloader, packet, { response: true });

  for (let waited = 0; waited < PATIENCE_US && !sim.phone.scan(); waited += 100_000) sim.run(100_000);
  sim.takeEvents();
  sim.phone.connect(offer);
  until(({ e }) => e === "connected");
  sim.phone.subscribe(Uuid.bootloader);
  answer("written");
  // Lets the MTU and the data length settle, as a real phone's discovery would.
  sim.run(1_500_000);
  return {
    exchange: async (packet) => (write(packet), answer("notify").bytes),
    send: async (packet) => void (write(packet), answer("written")),
    stream: async (bytes, response) => sim.phone.write(Uuid.toHost, bytes, { response }),
  };
}

/** Takes a module that advertises into OTA mode. */
export function requestOtaMode(sim) {
  sim.phone.open();
  sim.phone.write(Uuid.otaSwitch, "bootloader");
  sim.waitFor("disconnected");
}
