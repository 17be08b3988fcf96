// Rate and latency. The figures depend on the computer's adapters too, so only a lost byte fails these checks.
import { FAST_RATES } from "../../module/at-line.js";
import { FACTORY_BAUD } from "../../serial/port.js";
import type { Findings } from "../findings.js";
import { needsSetting, type Check, type Subject } from "../subject.js";
import { rateCheckName, rateSetting } from "../uart/rates.js";
import { withApp } from "./app.js";
import { needsLink } from "./link.js";
import { CONNECTION, needsOpenLink, radioSettings } from "./setup.js";
import { carry, noise, toHost, toPhone, type Way } from "./transfer.js";

const BYTES = { original: 2000, plain: 8000, fast: 32000 };
const PINGS = 7;
/** Shares no factor with a usual connection interval, so that the pings meet it at different points. */
const PING_PAUSE_MS = 13;
/** Time for the computer to grant the interval, and for that to take effect. */
const SETTLING_MS = 500;

async function measure(subject: Subject, findings: Findings, way: Way, bytes: number): Promise<string> {
  const times = [];
  for (let ping = 0; ping < PINGS; ping++) {
    await subject.line.pause(PING_PAUSE_MS * (1 + ping));
    const ms = await carry(subject, findings, way, "p");
    if (ms === undefined) return `${way.name} unknown`;
    times.push(ms);
  }
  const median = times.sort((a, b) => a - b)[PINGS >> 1];
  const ms = await carry(subject, findings, way, noise(bytes));
  return `${way.name} ${ms === undefined ? "unknown" : `${Math.round((1000 * bytes) / ms)} B/s, ${Math.round(median)} ms`}`;
}

function measureBoth(subject: Subject, findings: Findings, bytes: number): Promise<void> {
  const { line, module } = subject;
  return withApp(subject, async (app) => {
    // Asked for now, the interval does not change in the middle of a measurement.
    if (subject.canChange("CIT")) await module.set("CIT", CONNECTION);
    await line.pause(SETTLING_MS);
    const figures = [];
    for (const way of [toPhone(subject, app), toHost(subject, app)])
      figures.push(await measure(subject, findings, way, bytes));
    const conditions = module.isOriginal ? "paced to the manual's limits" : `packets of ${app.longestPacket} bytes`;
    findings.note = `${figures.join("; ")} (${line.baud} baud, ${conditions})`;
  });
}

const plain: Check = {
  name: "Rate and latency",
  needs: [needsLink, needsOpenLink],
  settings: radioSettings,
  run: (subject, findings) => measureBoth(subject, findings, subject.module.isOriginal ? BYTES.original : BYTES.plain),
};

const fast: Check = {
  name: "Rate and latency with FAST",
  needs: [needsSetting("FAST"), needsLink, needsOpenLink],
  settings(subject) {
    const baud = [FACTORY_BAUD, ...FAST_RATES].filter((each) => subject.passed(rateCheckName(each))).at(-1);
    return { ...radioSettings(subject), FAST: "1", ...(baud && { BPS: rateSetting(baud) }) };
  },
  run: (subject, findings) =>
    measureBoth(subject, findings, subject.line.baud > FACTORY_BAUD ? BYTES.fast : BYTES.plain),
};

export const SPEED_CHECKS = [plain, fast];
