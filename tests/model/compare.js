// Compares the logs of one script on two targets.
import assert from "node:assert/strict";
import { quote } from "./breach.js";
import { textOf } from "./session.js";

/** For two engines under the same virtual hardware, which must agree to the microsecond. */
export function compareExactly(expected, actual) {
  const at = expected.findIndex((entry, index) => JSON.stringify(entry) !== JSON.stringify(actual[index]));
  assert.equal(at, -1, `the targets differ: ${JSON.stringify(expected[at])} and ${JSON.stringify(actual[at])}`);
  assert.equal(actual.length, expected.length, "the targets differ in their number of events");
}

/** Bursts beyond this many share packets while they wait, so how they are cut hangs on the link's phase. */
const MOST_WAITING_BURSTS = 64;

/** Steps whose outcome hangs on timing even when nothing races, and those that the protocol lacks. */
export function isComparable({ step, count = 1, length = 0, lines = [], dataAfter = 0, packets = [] }) {
  if (packets.slice(0, -1).includes("exit")) return false;
  // The rest of the burst races the effect of such a command.
  const racing = lines.findIndex((line) => /^(BPS-|RST|RELD|SLEEP-|CNN-D)/.test(line));
  if (racing >= 0 && (racing < lines.length - 1 || dataAfter > 0)) return false;
  return (
    !["flood", "cut", "failFlash", "stall"].includes(step) && count * length < 4000 && count <= MOST_WAITING_BURSTS
  );
}

/** For two kinds of hardware: what host and phone received after each step of a calm script, whenever they did. */
export function compareReceived(expected, actual) {
  const actualSteps = receivedByStep(actual);
  for (const [at, { step, ...received }] of receivedByStep(expected).entries()) {
    for (const [what, text] of Object.entries(received)) {
      const other = actualSteps[at][what];
      const from = Math.max(0, [...text].findIndex((character, index) => character !== other[index]) - 20);
      const [one, two] = [text, other].map((each) => quote(each.slice(from)));
      assert.ok(text === other, `the targets differ in ${what} after ${JSON.stringify(step)}: ${one} and ${two}`);
    }
  }
}

function receivedByStep(log) {
  const { address } = log.find(({ op }) => op === "scan").advertising;
  // Each chip has an address of its own, and each target a silicon ID.
  const ownAddress = new RegExp(`[0-9a-f]${address.slice(1)}`, "gi");
  const isEnterReply = (hex) => hex.startsWith("01000800");
  const steps = [];
  for (const { op, e, step, uuid, hex = "", status, by, cause, advertising } of log) {
    if (op === "step") steps.push({ step, uart: "", notifications: "", answers: "", events: "" });
    const received = steps.at(-1) ?? {};
    if (e === "uart") received.uart += textOf(hex);
    if (e === "notify") received.notifications += `${uuid}:${isEnterReply(hex) ? "Enter" : textOf(hex)} `;
    if (e === "written" || e === "read") received.answers += `${uuid}:${status}:${uuid === "2a19" ? "" : hex} `;
    if (["connected", "disconnected", "boot", "off"].includes(e)) received.events += `${e}:${by ?? cause ?? ""} `;
    if (op === "scan") received.events += `${advertising?.address}:${advertising?.data} `;
  }
  const masked = (value) => (typeof value === "string" ? value.replace(ownAddress, "ADDRESS") : value);
  return steps.map((received) =>
    Object.fromEntries(Object.entries(received).map(([key, value]) => [key, masked(value)])),
  );
}
