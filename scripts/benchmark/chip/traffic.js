// Data through the module: its cost, rate and latency.
import assert from "node:assert/strict";
import { bytes, MODERN_PHONE } from "../../../tests/support/module-driver.js";
import { payload } from "./rig.js";

export const LARGE = { settings: ["FAST-1"], offer: MODERN_PHONE };
export const MEGABAUD = { settings: ["FAST-1", "FLOW-1", "BPS-1000000"], offer: MODERN_PHONE, flow: true };

const DRAIN_MS = 300;
const PHASES = 100;

/** Takes what one side has received, which must be `sent`. Returns its rate since `startUs`. */
function rateOf(rig, name, sent, startUs) {
  const events = rig.take(name);
  const received = Buffer.concat(events.map((event) => event.bytes));
  assert.ok(received.equals(bytes(sent)), `the data is not intact: ${received.length} of ${sent.length} bytes arrived`);
  const last = events.at(-1);
  const endUs = last.t + (name === "uart" ? rig.wireMs(last.bytes.length) * 1000 : 0);
  return (sent.length * 1e6) / (endUs - startUs);
}

/** Moves `count` pieces of `size` bytes, one every `periodMs`. */
function transfer(rig, { size, count = 1, periodMs, ...link }, name, send) {
  rig.link(link);
  const [data, startUs] = [payload(size * count), rig.sim.now];
  const instructions = rig.instructionsOf(() => {
    for (let at = 0; at < data.length; at += size) {
      send(data.slice(at, at + size));
      rig.wait(periodMs);
    }
    rig.wait(DRAIN_MS);
  });
  return { bytesPerSecond: rateOf(rig, name, data, startUs), instructionsPerByte: instructions / data.length };
}

export const toPhone = (load) => (rig) => transfer(rig, load, "notify", (part) => rig.queue(part, { flow: load.flow }));

export const toHost = (load) => (rig) => transfer(rig, load, "uart", (part) => rig.phone.write("2b11", bytes(part)));

/** What the connection events hold each way when both packets of an exchange are full and encrypted, at 2M. */
function linkLimit(intervalUs) {
  const [packetUs, gapUs, marginUs] = [(11 + 251 + 4) * 4, 150, 300];
  const exchanges = Math.floor((intervalUs - marginUs) / (2 * (packetUs + gapUs)));
  return (Math.min(exchanges, MODERN_PHONE.packetsPerEvent) * 244 * 1e6) / intervalUs;
}

export function bothWays(rig) {
  rig.link({ ...MEGABAUD, settings: ["HOLD-1", ...MEGABAUD.settings], encrypted: true });
  const [data, startUs] = [payload(300_000), rig.sim.now];
  const instructions = rig.instructionsOf(() => {
    rig.queue(data, { flow: true });
    rig.phone.send(bytes(data));
    rig.wait(6000);
  });
  return {
    toPhone: rateOf(rig, "notify", data, startUs),
    toHost: rateOf(rig, "uart", data, startUs),
    linkLimit: linkLimit(20_000),
    instructionsPerByte: instructions / (2 * data.length),
  };
}

/** Each message is sent 0.2 ms later in the 20 ms interval than the last, so that 100 of them cover it evenly. */
export function latency(rig) {
  rig.link();
  const message = payload(20);
  let sumUs = 0;
  for (let phase = 0; phase < PHASES; phase++) {
    const lastStopBitUs = rig.sim.now + rig.wireMs(message.length) * 1000;
    rig.queue(message);
    rig.wait(80 + 20 / PHASES);
    sumUs += rig.take("notify")[0].t - lastStopBitUs;
  }
  return { meanMs: sumUs / PHASES / 1000 };
}
