import type { SettingName, Settings } from "../settings/settings.js";
import type { Done } from "../storage/flash.js";

/** The states of `AT:CNN-<state>`. The original's 5 belongs to the central role. */
export const INITIALIZING = 0;
export const ADVERTISING = 1;
export const CONNECTED = 2;
export const DISCONNECTED = 3;
export const STOPPED = 4;

/** What commands can see of the module and do to it. */
export interface Controls {
  readonly version: string;
  readonly chipAddress: string;
  readonly settings: Settings;
  state(): number;
  /** Data bytes from the host, passed on and discarded; then the same from the phone. */
  counters(): readonly number[];
  securityLevel(): number;
  /** How many dB the phone's signal is below 1 mW, or undefined without a link. */
  signalLoss(): number | undefined;
  bondCount(): number;

  change(name: SettingName, value: string): void;
  /** Stores one setting, leaving unsaved changes to the others unsaved. */
  saveAlone(name: SettingName, value: string, done: Done): void;
  save(done: Done): void;
  /** Also ends a link that is encrypted. */
  forgetBonds(done: Done): void;
  /** Forgets the bonds and stores the factory settings. */
  restoreFactory(done: Done): void;

  applyName(): void;
  applyPower(): void;
  applyConnectionParameters(): void;
  applyOutput(): void;
  /** Once all output so far has left. */
  applyUart(): void;

  startAdvertising(): void;
  stopAdvertising(): void;
  disconnect(): void;
  restart(): void;
  sleep(mode: 2 | 3): void;
}
