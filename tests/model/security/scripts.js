// Random scripts for pairing, bonds, the second service and back-pressure. `step` names a method of `SecurityModel`.
import fc from "fast-check";
import { mostly, pick, seldom, upTo, weighted } from "../arbitraries.js";

const step = (name, fields = {}) => fc.record({ step: pick(name), ...fields }, { noNullPrototype: true });

/** Mostly a few phones, so that they come back. Ten are more than the module keeps bonds for. */
const phone = weighted([4, upTo(2)], [1, upTo(9)]);
const connect = step("connect", { phone });
const configure = step("configure", { SEC: pick("1", "1", "2", "2", "0"), PROF: pick("0", "1", "2") });
const cutAfter = weighted([6, pick(null)], [1, upTo(3)]);
const pair = step("pair", {
  secure: mostly,
  bond: mostly,
  keyboard: mostly,
  keySize: weighted([9, pick(16)], [1, upTo(15, 7)]),
  mistypes: seldom,
  cutAfter,
});
const encrypt = step("encrypt");
const subscribe = step("subscribe", { second: fc.boolean(), on: mostly });
const exchange = step("exchange", { second: fc.boolean() });
const flood = step("flood", {
  up: upTo(30000),
  down: upTo(30000),
  pausesMs: fc.array(upTo(9500), { maxLength: 2 }),
  second: fc.boolean(),
});

const anyStep = weighted(
  [2, configure],
  [2, step("set", { line: pick("PAIR-0", "PAIR-1", "PAIR-1", "PASS-000000", "PASS-004711") })],
  [4, connect],
  [4, pair],
  [4, encrypt],
  [3, subscribe],
  [4, exchange],
  [1, step("disconnect")],
  [1, step("forget", { phone })],
  [1, step("forgetAll", { line: pick("BOND-0", "BOND-0", "RELD"), cutAfter })],
  [2, step("restart")],
  [2, step("idle", { seconds: pick(1, 4, 7, 12, 25, 70) })],
);

const all = (...steps) => fc.tuple(...steps).map((each) => each.flat());
const goodPair = step("pair");
const crowd = fc
  .shuffledSubarray([...Array(10).keys()], { minLength: 7 })
  .map((phones) => phones.flatMap((phone) => [{ step: "connect", phone }, { step: "pair" }]));
const mistype = step("pair", { mistypes: pick(true) });
const pause = step("idle", { seconds: pick(1, 7, 12) });

const scenes = weighted(
  [8, fc.array(anyStep, { maxLength: 4 })],
  [5, all(connect, pair, subscribe, exchange)],
  [5, all(connect, encrypt, exchange)],
  [1, all(connect, mistype, connect, pause, mistype, connect, pause, goodPair)],
  [1, all(connect, goodPair, flood)],
  [1, crowd],
);

/** The same script for the same seed. */
export function securityScriptOf(seed) {
  const script = fc.tuple(configure, fc.array(scenes, { maxLength: 14, size: "max" }));
  return fc.sample(script, { seed, numRuns: 1, unbiased: true })[0].flat(2);
}
