// Every workload for the chip, with the figures that it gives and how each is written.
import { BANK_BYTES } from "../../../hosts/desktop/boot/flash-map.js";
import { bankOf } from "../../../tests/support/built-image.js";
import { figure } from "../figure.js";
import { costOf, pairing, queries } from "./commands.js";
import { asleep, boot, estimateCurrents } from "./power.js";
import { bothWays, LARGE, latency, MEGABAUD, toHost, toPhone } from "./traffic.js";
import { cySmartTransfer, rollback, transfer, transferAndInstall } from "./updates.js";

const unit = (name, digits) => (value) => `${figure(value, digits)} ${name}`.trim();
const [count, bytes, rate] = [unit("", 0), unit("bytes", 0), unit("B/s", 0)];
const [ms, seconds] = [unit("ms", 1), unit("s", 1)];

const CELL_MICROAMP_HOURS = 225_000;
const HOURS_A_MONTH = 730;
const microamps = (value) => `${figure(value, 1)} µA, ${figure(CELL_MICROAMP_HOURS / value / HOURS_A_MONTH, 1)} months`;

const COST = { instructionsPerByte: unit("", 1) };
const RATE = { bytesPerSecond: rate };
const TRANSFER = { transferSeconds: seconds };
const SLEEP = {
  awakeUsPerSecond: unit("µs", 1),
  wakeupsPerSecond: unit("", 2),
  drawing: (parts) => parts.join(", ") || "nothing",
};

const ONE_MEGABAUD_BURST = { ...MEGABAUD, size: 300_000, periodMs: 3000 };

/** `run` gets a `Rig` that has never been powered, and the image. */
const onChip = (run, figures) => ({ run, figures });
const updating = (run, figures) => ({ run, figures, needsKey: true });
/** `derive` gets the image, and a function that gives another workload's results. */
const derived = (derive, figures) => ({ derive, figures });

function room(image) {
  const { length } = bankOf(image.file);
  return { usedBytes: length, freeBytes: BANK_BYTES - length };
}

async function battery(_, resultsOf) {
  const [advertising, connection] = [await resultsOf("asleepAdvertising"), await resultsOf("asleepConnected")];
  return estimateCurrents({ advertising, connection });
}

export const WORKLOADS = {
  room: derived(room, { usedBytes: bytes, freeBytes: bytes }),

  toPhoneSmall: onChip(toPhone({ size: 20, count: 200, periodMs: 20 }), COST),
  toPhoneBursts: onChip(toPhone({ size: 200, count: 50, periodMs: 70 }), COST),
  toHostSmall: onChip(toHost({ size: 20, count: 200, periodMs: 20 }), COST),
  toPhoneLarge: onChip(toPhone({ ...LARGE, size: 244 * 200, periodMs: 4240 }), COST),
  toHostLarge: onChip(toHost({ ...LARGE, size: 244, count: 100, periodMs: 40 }), COST),
  toPhone1Mbaud: onChip(toPhone(ONE_MEGABAUD_BURST), { ...COST, ...RATE }),
  factoryRate: onChip(toPhone({ size: 12_000, periodMs: 4500 }), RATE),
  encrypted: onChip(toPhone({ ...ONE_MEGABAUD_BURST, encrypted: true }), RATE),
  bothWays: onChip(bothWays, { toPhone: rate, toHost: rate, linkLimit: rate, ...COST }),
  latency: onChip(latency, { meanMs: ms }),

  command: onChip(costOf("CDL?", /^CDL-00$/), { instructions: count }),
  help: onChip(costOf("HELP", /CDL/), { instructions: count }),
  queries: onChip(queries, { replyAfterMs: ms, ...RATE }),
  pairing: onChip(pairing, { justWorksMs: unit("ms", 0), passkeyMs: unit("ms", 0) }),

  boot: onChip(boot, { listensAfterMs: unit("ms", 0), toAdvertisingMs: unit("ms", 0) }),
  asleepAdvertising: onChip(asleep(false), SLEEP),
  asleepConnected: onChip(asleep(true), SLEEP),
  battery: derived(battery, {
    advertising500Ms: microamps,
    advertising1S: microamps,
    connected1S: microamps,
    connected20Ms: microamps,
    radioOff: microamps,
    erratum246: unit("µA", 2),
  }),

  update: updating(transferAndInstall, { ...TRANSFER, verifySeconds: seconds, installSeconds: seconds }),
  updateMtu23: updating(transfer({ mtu: 23, dataLength: 27 }), TRANSFER),
  updateByRows: updating(transfer({ streams: false }), TRANSFER),
  updateCySmart: updating(cySmartTransfer, TRANSFER),
  rollbackAfterCrash: updating(rollback("restarts"), { seconds }),
  rollbackAfterHang: updating(rollback("hangs"), { seconds }),
};

/** A workload's results as text, by names such as `boot.listensAfterMs`. */
export function writtenFigures(name, results) {
  return Object.entries(WORKLOADS[name].figures).map(([key, write]) => [`${name}.${key}`, write(results[key])]);
}
