// What the panel's server and its page tell each other, as JSON. Times are in µs, and bytes in base64.
import type { Snapshot } from "../../../modules/snapshot.js";

export type Level = 0 | 1;
export type Side = "host" | "phone";
export type TracedPin = "BCTS" | "WAKEUP" | "RTS";

/** Bytes back to back on the module's RX or TX. `t` is the first start bit. */
export interface WireEntry {
  readonly kind: "rx" | "tx";
  readonly t: number;
  readonly byteUs: number;
  readonly data: string;
}

/** One L2CAP frame, on the air from `t` for `us`. */
export interface PacketEntry {
  readonly kind: "up" | "down";
  readonly t: number;
  readonly us: number;
  /** The number of its connection event. */
  readonly event: number;
  /** What it does, such as "notify 2b10". */
  readonly label: string;
  readonly size: number;
  /** Its value, if that is transparent data. */
  readonly data?: string;
}

/** A pin that nothing drives has the level null. */
export interface EdgeEntry {
  readonly kind: "edge";
  readonly t: number;
  readonly pin: TracedPin;
  readonly from: Level | null;
  readonly to: Level | null;
}

/** A line for that side's terminal. */
export interface NoteEntry {
  readonly kind: "note";
  readonly t: number;
  readonly side: Side;
  readonly text: string;
  readonly bad?: boolean;
}

export type Entry = WireEntry | PacketEntry | EdgeEntry | NoteEntry;

/** All bytes that were discarded for one cause. */
export interface Discard {
  /** Such as "from the host". */
  readonly whose: string;
  readonly why: string;
  readonly remedy: string;
  readonly count: number;
  /** When it last happened. */
  readonly t: number;
}

export interface Found {
  readonly name: string;
  readonly address: string;
  readonly intervalUs: number;
  readonly txPower: number;
  readonly data: string;
}

export interface PhoneStatus {
  /** `taken` means that another central has the link. */
  readonly state: "scanning" | "waiting" | "connected" | "taken";
  /** Whether the port of `--phone` sends and receives through it too. */
  readonly piped: boolean;
  readonly found?: Found;
  /** `level` is as in `AT:LINK?`. */
  readonly link?: { readonly intervalUs: number; readonly mtu?: number; readonly phy: number; readonly level: number };
  readonly hasBond: boolean;
  /** What stands between the link and the security that the module demands, or the user has asked for. */
  readonly security?: "needsPairing" | "needsPasskey" | "busy";
  /** The second data service, if the module has one. */
  readonly second?: { readonly name: string; readonly chosen: boolean };
}

export interface UpdateStatus {
  readonly state: "running" | "done" | "failed";
  readonly text: string;
  /** From 0 to 1. */
  readonly progress: number;
}

export interface Status {
  readonly state: string;
  readonly switchedOn: boolean;
  readonly supplyMv: number;
  readonly baud?: number;
  readonly pins: Readonly<Partial<Record<TracedPin | "MANUFACTURE" | "CTS", Level>>>;
  readonly firmware?: Snapshot;
  readonly phone: PhoneStatus;
  readonly update?: UpdateStatus;
  /** The latest first. */
  readonly discards: readonly Discard[];
}

export interface CommandHint {
  readonly name: string;
  /** What follows the name, such as "-0|1". */
  readonly form: string;
  readonly help: string;
  /** Settings have one, as their query gives it. */
  readonly factory?: string;
}

export interface Batch {
  readonly now: number;
  /** Only in the first batch of a stream. */
  readonly commands?: readonly CommandHint[];
  /** Only if it has changed. */
  readonly status?: Status;
  /** Whether entries before these were dropped, unseen by this page. */
  readonly gap: boolean;
  readonly entries: readonly Entry[];
}

export type Action =
  | { readonly do: "uart"; readonly data: string; readonly baud?: number }
  | { readonly do: "pin"; readonly name: "WAKEUP" | "MANUFACTURE" | "CTS"; readonly level: Level }
  | { readonly do: "power" | "subscribe"; readonly on: boolean }
  | { readonly do: "supply"; readonly mv: number }
  | { readonly do: "write"; readonly data: string }
  | { readonly do: "verify" | "app" | "passkey"; readonly text: string }
  | { readonly do: "service"; readonly which: "second" | "original" }
  | { readonly do: "reset" | "connect" | "disconnect" | "pair" | "forget" | "battery" | "clearDiscards" };
