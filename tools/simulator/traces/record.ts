import { closeSync, constants, openSync, writeSync } from "node:fs";
import type { CleanUp } from "../session/attachment.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { Observation } from "../../../hosts/desktop/base/events.js";
import type { Session } from "../session/session.js";
import { reasonOf } from "../../images/files.js";

const FLUSH_MS = 100;
/** For a pipe whose reader lags. */
const MAX_PENDING_BYTES = 16 << 20;
/** Without O_NONBLOCK, a pipe with no reader would stop the simulator. */
const OPEN_FLAGS = constants.O_WRONLY | constants.O_CREAT | constants.O_TRUNC | constants.O_NONBLOCK;

/** Turns what happens in the world into a file's bytes. */
export interface Trace {
  observe(event: Observation): void;
  /** Takes the bytes that are final at virtual time `now`, or with `last` all of them. */
  take(now: number, last: boolean): Uint8Array;
}

/** Writes a trace as it grows. A file that fails ends the trace, never the simulator. */
export function record({ world, pacer, log }: Session, path: string, trace: Trace): CleanUp {
  const file = open(path);
  let pending = Buffer.alloc(0);
  let flushedAt = 0;

  function flush(last: boolean): void {
    flushedAt = world.clock.now;
    pending = Buffer.concat([pending, trace.take(flushedAt, last)]);
    try {
      while (pending.length) pending = pending.subarray(writeSync(file, pending));
    } catch (error) {
      const lags = (error as NodeJS.ErrnoException).code === "EAGAIN";
      if (lags && !last && pending.length <= MAX_PENDING_BYTES) return;
      log.note(`warning: ${path} ends here: ${lags ? "its reader does not keep up" : reasonOf(error)}`);
      stop();
    }
  }

  let stops = [
    world.observers.add((event) => trace.observe(event)),
    pacer.add(() => {
      if (world.clock.now - flushedAt >= FLUSH_MS * 1000) flush(false);
      return FLUSH_MS;
    }),
    () => closeSync(file),
  ];
  function stop(): void {
    for (const each of stops) each();
    stops = [];
  }

  return () => {
    if (stops.length) flush(true);
    stop();
  };
}

function open(path: string): number {
  try {
    return openSync(path, OPEN_FLAGS);
  } catch (error) {
    const unread = (error as NodeJS.ErrnoException).code === "ENXIO";
    throw new UserError(`cannot write ${path}: ${unread ? "start the pipe's reader first" : reasonOf(error)}`);
  }
}
