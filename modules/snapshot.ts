// What the firmware shows of itself to a simulator. Plain data, so that it can cross a pipe as JSON.
import type { SettingName } from "./settings/settings.js";

export type DiscardReason =
  | "notConnected"
  | "notSubscribed"
  | "notSecured"
  | "notVerified"
  | "wrongCharacteristic"
  | "overflow"
  | "linkEnded"
  | "framing"
  | "otaMode";

/** Data bytes in one direction since the start. */
export interface Traffic {
  readonly passed: number;
  readonly discarded: Readonly<Partial<Record<DiscardReason, number>>>;
  /** In the buffer now. */
  readonly waiting: number;
  readonly capacity: number;
}

export interface Snapshot {
  readonly version: string;
  /** As in `AT:CNN-<state>`. */
  readonly state: number;
  readonly otaMode: boolean;
  readonly subscribed: boolean;
  readonly verified: boolean;
  /** As in `AT:LINK?`. Firmware 1.0 has neither this nor `bonds`. */
  readonly securityLevel?: number;
  /** How many phones are bonded. */
  readonly bonds?: number;
  /** Each setting's value as its query gives it, one character for each byte. */
  readonly settings: Readonly<Record<SettingName, string>>;
  readonly unsaved: boolean;
  readonly toPhone: Traffic;
  readonly toHost: Traffic;
}

export interface Firmware {
  snapshot(): Snapshot;
}
