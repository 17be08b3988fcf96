// Carries bytes across the module, no faster than it has to take them, and compares what arrives.
import { createHash } from "node:crypto";
import { hex } from "../../../../hosts/desktop/base/numbered-lines.js";
import type { Findings, Source } from "../findings.js";
import type { Subject } from "../subject.js";
import type { App } from "./app.js";

/** Half of what our firmware is sure to buffer each way. */
const WINDOW_BYTES = 2048;
const HOST_WRITE_BYTES = 240;
/** The manual's limits: bursts of at most 200 bytes, 70 ms apart, and 1000 B/s from the phone. */
const ORIGINAL = { windowBytes: 200, burstBytes: 100, burstPauseMs: 70, writePauseMs: 20 };

/** One direction through the module. */
export interface Way {
  readonly name: string;
  readonly end: { readonly heard: string; readonly heardAt: number; forget(): void };
  readonly pieceBytes: number;
  /** The most that may be under way. */
  readonly windowBytes: number;
  readonly pauseMs: number;
  send(text: string): Promise<void>;
}

export function toPhone({ line, module }: Subject, app: App): Way {
  const pace = module.isOriginal
    ? { pieceBytes: ORIGINAL.burstBytes, windowBytes: ORIGINAL.windowBytes, pauseMs: ORIGINAL.burstPauseMs }
    : { pieceBytes: HOST_WRITE_BYTES, windowBytes: WINDOW_BYTES, pauseMs: 0 };
  return { name: "to the phone", end: app, send: (text) => line.send(text), ...pace };
}

export function toHost({ line, module }: Subject, app: App): Way {
  const pace = module.isOriginal
    ? { windowBytes: ORIGINAL.windowBytes, pauseMs: ORIGINAL.writePauseMs }
    : { windowBytes: WINDOW_BYTES, pauseMs: 0 };
  return { name: "to the host", end: line, send: (text) => app.send(text), pieceBytes: app.packetBytes, ...pace };
}

/** Bytes that never repeat, so that a lost packet shows, and that cannot become a command wherever a burst begins. */
export function noise(length: number): string {
  return createHash("shake128", { outputLength: length }).update("").digest().toString("latin1").replaceAll("AT", "at");
}

/** Waits until `count` bytes have arrived, for as long as any are still coming. */
export async function arrival({ line: { waiter } }: Subject, { end }: Way, count: number): Promise<boolean> {
  while (end.heard.length < count) {
    waiter.stopIfInterrupted();
    const before = end.heard.length;
    if (!(await waiter.until(() => end.heard.length > before))) return false;
  }
  return true;
}

/** Sends `data`, and expects it at the other end. Gives the milliseconds that it took, if it came whole. */
export async function carry(subject: Subject, findings: Findings, way: Way, data: string): Promise<number | undefined> {
  const { line } = subject;
  way.end.forget();
  const start = line.waiter.clock.now();
  for (let sent = 0; sent < data.length; sent += way.pieceBytes) {
    line.waiter.stopIfInterrupted();
    if (!(await arrival(subject, way, sent + way.pieceBytes - way.windowBytes))) break;
    await way.send(data.slice(sent, sent + way.pieceBytes));
    if (way.pauseMs) await line.pause(way.pauseMs);
  }
  await arrival(subject, way, data.length);
  return compare(findings, "manual", `data ${way.name}`, data, way.end.heard) ? way.end.heardAt - start : undefined;
}

export function compare(findings: Findings, source: Source, what: string, data: string, arrived: string): boolean {
  let at = 0;
  while (at < data.length && data[at] === arrived[at]) at++;
  const byte = (text: string): string => `0x${hex(text.charCodeAt(at), 2)}`;
  const isCut = at === arrived.length || at === data.length;
  const seen = `${arrived.length}${isCut ? "" : `, with ${byte(arrived)} in the place of ${byte(data)} at byte ${at + 1}`}`;
  return findings.expect(arrived === data, source, { what, expected: `the ${data.length} bytes that were sent`, seen });
}
