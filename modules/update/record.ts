// How far an update has come: the record at the start of the first state page, which the installer reads too.
// Anything but a whole record means that no update is under way, so a torn write or erase is harmless.
import type { Flash } from "../board.js";
import { eraseChecked, writeChecked, type Done } from "../storage/flash.js";

export interface UpdateRecord {
  /** `installing` lasts from Exit until the new firmware is confirmed or rolled back. */
  readonly phase: "receiving" | "installing";
  readonly payloadBytes: number;
}

/** "RCV1" and "INS1", in the order of their bytes. */
const MAGIC = Object.freeze({ receiving: 0x31564352, installing: 0x31534e49 });
const RECORD_BYTES = 12;

export function readRecord(flash: Pick<Flash, "layout" | "read">): UpdateRecord | undefined {
  const bytes = flash.read(flash.layout.updateState, RECORD_BYTES);
  const view = new DataView(bytes.buffer, bytes.byteOffset, RECORD_BYTES);
  const magic = view.getUint32(0, true);
  const payloadBytes = view.getUint32(4, true);
  if (view.getInt32(8, true) !== ~payloadBytes) return undefined;
  if (magic === MAGIC.receiving) return { phase: "receiving", payloadBytes };
  return magic === MAGIC.installing ? { phase: "installing", payloadBytes } : undefined;
}

export function encodeRecord({ phase, payloadBytes }: UpdateRecord): Uint8Array {
  const view = new DataView(new ArrayBuffer(RECORD_BYTES));
  view.setUint32(0, MAGIC[phase], true);
  view.setUint32(4, payloadBytes, true);
  view.setInt32(8, ~payloadBytes, true);
  return new Uint8Array(view.buffer);
}

export function clearRecord(flash: Flash, done: Done): void {
  eraseChecked(flash, flash.layout.updateState, done);
}

/** Starts a phase that needs `stalePage` blank. The page is erased while no record stands that could refer to it. */
export function replaceRecord(flash: Flash, record: UpdateRecord, stalePage: number, done: Done): void {
  clearRecord(flash, (cleared) => {
    if (!cleared) return done(false);
    eraseChecked(flash, stalePage, (erased) => {
      if (!erased) return done(false);
      writeChecked(flash, flash.layout.updateState, encodeRecord(record), done);
    });
  });
}
