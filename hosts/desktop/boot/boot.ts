// What the simulated chip does at each start before any firmware runs: finish an install, and choose the bundle.
import type { Crypto } from "../../../modules/board.js";
import { resolves } from "../security/addresses.js";
import { BANK, BANK_BYTES } from "./flash-map.js";
import { pendingBytes, resumeInstall, type FlashOperation, type ReadableFlash } from "./installer.js";
import { isSignedBy, parsePublicKey } from "./pem-keys.js";
import { BOARD_INTERFACE, decodeSimPayload } from "./sim-payload.js";

export { FLASH_BYTES, FLASH_LAYOUT } from "./flash-map.js";
export type { FlashOperation };

/** As hosts/nrf52/installer/trial.h. */
const TRIAL_US = 8_000_000;

export interface BootContext {
  readonly flash: ReadableFlash;
  /** The firmware that runs while the bank holds none. */
  readonly bundle: string;
  /** PEM. */
  readonly publicKey?: string | undefined;
}

export interface BootResult {
  readonly bundle: string;
  /** The version of the board interface that the bundle was built for. */
  readonly boardInterface: number;
  readonly crypto: Crypto;
  readonly firmwareVersion?: string | undefined;
  /** The watchdog restarts the module after `us`, unless the firmware has `passed` by then. */
  readonly trial?: { readonly us: number; passed(): boolean } | undefined;
  /** Why the installed image is not the one that runs. */
  readonly warning?: string | undefined;
}

function createCrypto({ flash, publicKey }: BootContext): Crypto {
  return {
    verify: (address, length, signature) =>
      publicKey !== undefined && isSignedBy(parsePublicKey(publicKey), flash.read(address, length), signature),
    resolves,
  };
}

export function* boot(context: BootContext): Generator<FlashOperation, BootResult, boolean> {
  const { flash } = context;
  let outcome = yield* resumeInstall(flash);
  while (outcome === "tryAgain") outcome = yield* resumeInstall(flash);

  const installed = decodeSimPayload(flash.read(BANK, BANK_BYTES));
  const crypto = createCrypto(context);
  const trial = outcome === "trial" ? { us: TRIAL_US, passed: () => pendingBytes(flash) === 0 } : undefined;
  if (installed ? installed.boardInterface > BOARD_INTERFACE : trial) {
    // An empty firmware fails the trial, so the update is rolled back. The built-in one would wrongly confirm it.
    const warning = "the installed firmware needs a newer simulator";
    return {
      bundle: "var firmware = { startFirmware() {} };",
      boardInterface: BOARD_INTERFACE,
      crypto,
      trial,
      warning,
    };
  }
  return {
    bundle: installed?.bundle ?? context.bundle,
    boardInterface: installed?.boardInterface ?? BOARD_INTERFACE,
    firmwareVersion: installed?.firmwareVersion,
    crypto,
    trial,
    warning: outcome === "rolledBack" ? "the update did not start, so the old firmware is back" : undefined,
  };
}
