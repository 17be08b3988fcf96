// The simulator's installer: hosts/nrf52/installer/install.c, step for step. A test holds the two together.
import { FLASH_PAGE_BYTES } from "../../../modules/board.js";
import { readRecord } from "../../../modules/update/record.js";
import { BANK, FLASH_LAYOUT } from "./flash-map.js";

export interface ReadableFlash {
  read(address: number, length: number): Uint8Array;
}

export type FlashOperation =
  | { readonly kind: "erase"; readonly address: number }
  | { readonly kind: "write"; readonly address: number; readonly bytes: Uint8Array };

/** Work that yields its flash operations, so that they can take time and be cut off. It reads back what they did. */
type Steps<Result> = Generator<FlashOperation, Result, unknown>;

export type InstallResult = "nothing" | "trial" | "rolledBack" | "tryAgain";

const COPY_ATTEMPTS = 3;
const WRITES_PER_WORD = 2;
const TRIAL_STARTS = 3;
const WRITE_BYTES = 256;

const JOURNAL = FLASH_LAYOUT.updateState + FLASH_PAGE_BYTES;
const TALLY_WORDS = 256;
const TALLIES = ["exchangeSteps", "trials", "rollback", "restoredPages"] as const;
type Tally = (typeof TALLIES)[number];

const isBlank = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === 0xff);
const markAddress = (tally: Tally, index: number): number =>
  JOURNAL + 4 * (TALLIES.indexOf(tally) * TALLY_WORDS + index);

function count(flash: ReadableFlash, tally: Tally): number {
  let marks = 0;
  while (marks < TALLY_WORDS && !isBlank(flash.read(markAddress(tally, marks), 4))) marks++;
  return marks;
}

function* addMark(flash: ReadableFlash, tally: Tally): Steps<boolean> {
  const address = markAddress(tally, count(flash, tally));
  for (let attempt = 0; attempt < WRITES_PER_WORD; attempt++) {
    yield { kind: "write", address, bytes: new Uint8Array(4) };
    if (!isBlank(flash.read(address, 4))) return true;
  }
  return false;
}

function* copyPage(flash: ReadableFlash, to: number, from: number, length = FLASH_PAGE_BYTES): Steps<boolean> {
  const page = Buffer.alloc(FLASH_PAGE_BYTES, 0xff);
  page.set(flash.read(from, Math.min(length, FLASH_PAGE_BYTES)));
  for (let attempt = 0; attempt < COPY_ATTEMPTS; attempt++) {
    yield { kind: "erase", address: to };
    let offset = 0;
    for (; offset < FLASH_PAGE_BYTES; offset += WRITE_BYTES) {
      const bytes = page.subarray(offset, offset + WRITE_BYTES);
      if (!isBlank(bytes)) yield { kind: "write", address: to + offset, bytes };
      if (!bytes.equals(flash.read(to + offset, WRITE_BYTES))) break;
    }
    if (offset === FLASH_PAGE_BYTES) return true;
  }
  return false;
}

function* exchange(flash: ReadableFlash, payloadBytes: number): Steps<boolean> {
  const steps = 2 * Math.ceil(payloadBytes / FLASH_PAGE_BYTES);
  for (let step = count(flash, "exchangeSteps"); step < steps; step++) {
    const offset = Math.floor(step / 2) * FLASH_PAGE_BYTES;
    const [running, backup] = [BANK + offset, FLASH_LAYOUT.staging + offset];
    const copied = yield* step % 2 === 0
      ? copyPage(flash, backup, running)
      : copyPage(flash, running, backup + FLASH_PAGE_BYTES, payloadBytes - offset);
    if (!copied || !(yield* addMark(flash, "exchangeSteps"))) return false;
  }
  return true;
}

function* restore(flash: ReadableFlash): Steps<boolean> {
  const savedPages = Math.ceil(count(flash, "exchangeSteps") / 2);
  for (let page = count(flash, "restoredPages"); page < savedPages; page++) {
    const offset = page * FLASH_PAGE_BYTES;
    if (!(yield* copyPage(flash, BANK + offset, FLASH_LAYOUT.staging + offset))) return false;
    if (!(yield* addMark(flash, "restoredPages"))) return false;
  }
  return true;
}

/** The payload's length from Exit until the new firmware is confirmed or rolled back; otherwise 0. */
export function pendingBytes(flash: ReadableFlash): number {
  const record = readRecord({ layout: FLASH_LAYOUT, read: (address, length) => flash.read(address, length) });
  return record?.phase === "installing" ? record.payloadBytes : 0;
}

/** Carries on from wherever the last start was cut off. */
export function* resumeInstall(flash: ReadableFlash): Steps<InstallResult> {
  const payloadBytes = pendingBytes(flash);
  if (payloadBytes === 0) return "nothing";

  if (count(flash, "rollback") === 0) {
    const mayTry = (yield* exchange(flash, payloadBytes)) && count(flash, "trials") < TRIAL_STARTS;
    if (mayTry && (yield* addMark(flash, "trials"))) return "trial";
    if (!(yield* addMark(flash, "rollback"))) return "tryAgain";
  }
  if (!(yield* restore(flash))) return "tryAgain";
  yield { kind: "erase", address: FLASH_LAYOUT.updateState };
  return "rolledBack";
}
