// Start, sleep, and the battery estimate that follows from sleep.
import assert from "node:assert/strict";
import { wire } from "../../../tests/support/module-driver.js";

const SLEEP_SECONDS = 20;
const LISTENING_TIMES_MS = [2, 5, 10, 20, 50, 100, 200, 250, 300, 400, 500];

/** Typical currents in µA from Nordic's product specification, at 3 V with the DC/DC converter. */
const CURRENT = { asleep: 3.16, cpu: 3300, sending: 6400, listening: 6260 };
/** What the workaround for erratum 246 adds at most, while the 16 MHz clock runs. */
const WORKAROUND_UA = 40;
/** Assumed milliseconds of one radio event. */
const EVENT_MS = {
  advertising: { sending: 3 * 0.43, listening: 3 * 0.2, cpu: 0.5 },
  connection: { sending: 0.22, listening: 0.32, cpu: 0.5 },
};

/** The first start of all also sets up the reset pin, and is the one that `toAdvertisingMs` times. */
export function boot(rig) {
  rig.sim.power(true);
  while (!rig.phone.scan()) {
    assert.ok(rig.sim.now < 5_000_000, "the module does not advertise");
    rig.wait(1);
  }
  const toAdvertisingMs = rig.sim.now / 1000;
  const listensAfterMs = LISTENING_TIMES_MS.find((ms) => {
    rig.sim.power(false);
    rig.sim.power(true);
    rig.wait(ms);
    rig.send(wire("CDL?"), 600);
    return rig.output().includes(wire("CDL-00"));
  });
  assert.ok(listensAfterMs, "the module does not answer");
  return { toAdvertisingMs, listensAfterMs };
}

export const asleep = (connected) => (rig) => {
  if (connected) rig.link();
  else rig.start();
  rig.sim.pin("WAKEUP", 1);
  rig.wait(1000);
  const before = rig.sim.stats();
  rig.instructionsOf(() => rig.wait(SLEEP_SECONDS * 1000));
  const after = rig.sim.stats();
  const perSecond = (name) => (after[name] - before[name]) / SLEEP_SECONDS;
  return { awakeUsPerSecond: perSecond("awakeUs"), wakeupsPerSecond: perSecond("wakeups"), drawing: after.drawing };
};

/** Mean currents in µA. The argument holds the results of `asleep`, by the kind of radio event. */
export function estimateCurrents(sleeping) {
  const meanUa = (event, intervalMs, extraUa = WORKAROUND_UA) => {
    const shares = Object.entries(EVENT_MS[event]).map(([activity, ms]) => [activity, ms / intervalMs]);
    shares.push(["cpu", sleeping[event].awakeUsPerSecond / 1e6]);
    return shares.reduce((sum, [activity, share]) => sum + share * (CURRENT[activity] + extraUa), CURRENT.asleep);
  };
  return {
    advertising500Ms: meanUa("advertising", 500),
    advertising1S: meanUa("advertising", 1000),
    connected1S: meanUa("connection", 1000),
    connected20Ms: meanUa("connection", 20),
    radioOff: meanUa("advertising", Infinity),
    erratum246: meanUa("advertising", 500) - meanUa("advertising", 500, 0),
  };
}
