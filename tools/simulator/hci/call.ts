// What a command is given, and the checks that several commands share.
import type { LinkTiming } from "../../../hosts/desktop/radio/air-link.js";
import { inRange } from "../../../hosts/desktop/base/ring.js";
import { demand, Status } from "../../bluetooth/hci-packets.js";
import type { Connection } from "./connection.js";
import { LAST_HANDLE, type LinkLayer } from "./link-layer.js";

export interface Call {
  readonly layer: LinkLayer;
  /** The parameters, whose length has been checked. */
  readonly bytes: Buffer;
  reset(): void;
}

/** The connection whose handle the parameters start with. */
export function connectionOf({ layer: { connection }, bytes }: Call): Connection {
  const handle = bytes.readUInt16LE();
  demand(handle <= LAST_HANDLE);
  demand(connection && connection.handle === handle, Status.unknownConnection);
  return connection;
}

/** Reads the range of intervals, the latency, the timeout and the range of event lengths. */
export function timingAt(bytes: Buffer, at: number): LinkTiming {
  const [min, max, latency, timeout, shortest, longest] = [0, 2, 4, 6, 8, 10].map((i) => bytes.readUInt16LE(at + i));
  demand(inRange(min, 6, max) && max <= 3200 && latency <= 499 && shortest <= longest);
  demand(inRange(timeout, 10, 3200) && timeout * 4 > (1 + latency) * max);
  return { intervalUs: min * 1250, latency, timeoutUs: timeout * 10_000 };
}
