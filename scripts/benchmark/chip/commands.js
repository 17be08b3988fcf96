// What AT commands cost, and how long they wait.
import assert from "node:assert/strict";
import { wire } from "../../../tests/support/module-driver.js";

const REPEATS = 20;
const BURST = 100;
const PASSKEY = "123456";
/** Covers the storing of the bond. */
const AFTER_PAIRING_US = 1_500_000;

export const costOf = (command, reply) => (rig) => {
  rig.start();
  const instructions = rig.instructionsOf(() => {
    for (let count = 0; count < REPEATS; count++) assert.match(rig.ask(command), reply);
  });
  return { instructions: instructions / REPEATS };
};

export function queries(rig) {
  rig.start();
  const replyAfterMs = rig.delayOf("CDL?", "CDL-00");
  rig.output(100);
  rig.instructionsOf(() => rig.send(wire("CDL?").repeat(BURST), 1000));
  const events = rig.take("uart");
  const replies = Buffer.concat(events.map(({ bytes }) => bytes)).toString();
  assert.equal(replies, wire("CDL-00").repeat(BURST));
  return { replyAfterMs, bytesPerSecond: (replies.length * 1e6) / (rig.endOf(events.at(-1)) - events[0].t) };
}

/** Sends each command as soon as the last is answered, from before the link until the bond is stored. */
function longestDelayWhilePairing(rig, phone, level) {
  rig.startWith(`SEC-${level}`, `PASS-${PASSKEY}`);
  rig.phone.connect({ phone });
  let longestMs = 0;
  for (let endUs = rig.sim.now + 20_000_000, isPaired = false; ;) {
    longestMs = Math.max(longestMs, rig.delayOf("CDL?", "CDL-00"));
    if (rig.take("connected").length) rig.phone.pair();
    if (rig.take("passkey").length) rig.phone.passkey(PASSKEY);
    for (const { status } of rig.take("paired")) {
      assert.equal(status, 0, "the pairing's status");
      [endUs, isPaired] = [rig.sim.now + AFTER_PAIRING_US, true];
    }
    if (rig.sim.now < endUs) continue;
    assert.ok(isPaired, "pairing did not end");
    break;
  }
  rig.disconnect();
  return longestMs;
}

export function pairing(rig) {
  rig.start();
  return { justWorksMs: longestDelayWhilePairing(rig, 0, 1), passkeyMs: longestDelayWhilePairing(rig, 1, 2) };
}
