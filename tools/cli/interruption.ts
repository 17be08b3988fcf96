import { Interrupted } from "../client/clock.js";

/** As a shell reports a program that Ctrl-C has ended. */
export const INTERRUPTED_STATUS = 130;

export function reportInterruption(error: unknown): void {
  if (!(error instanceof Interrupted)) throw error;
  console.error(`Interrupted. ${error.message || "The module is as it was."}`);
  process.exitCode = INTERRUPTED_STATUS;
}
