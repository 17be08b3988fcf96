import type { ConnectOptions, PairOptions } from "../../../hosts/desktop/index.js";

/** How the phone's user answers when the module wants pairing. */
export interface PairingAnswer extends PairOptions {
  /** The 6 digits to type if the phone asks, or a function that gives them then. */
  passkey?: string | (() => string | Promise<string>);
}

/** The phone that an app runs on. */
export interface PhoneOptions extends ConnectOptions {
  /** By default its user agrees to pair. With false, the user declines. */
  pair?: boolean | PairingAnswer;
}
