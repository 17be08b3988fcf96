export type FailureKind =
  /** The link ended first, or the simulator was closed. */
  | "ended"
  | "timeout"
  | "cancelled"
  /** The module answered with the ATT error in `status`. */
  | "refused"
  /** The module wants a secured link, and did not get one. */
  | "unpaired"
  | "tooLong";

/** Why a request failed. Each binding turns it into the error that its library has for that. */
export class Failure extends Error {
  constructor(
    readonly kind: FailureKind,
    message: string,
    readonly status = 0,
  ) {
    super(message);
  }
}

export function hex(status: number): string {
  return `0x${status.toString(16).padStart(2, "0")}`;
}
