import { BleHostCentral } from "./ble-host-central.js";
import type { Central } from "./central.js";
import { NobleCentral } from "./noble-central.js";

export interface ControllerFlags {
  /** An adapter of Linux, such as hci0. */
  readonly adapter?: string;
  /** HOST:PORT of a controller that speaks H4 over TCP. */
  readonly hci?: string;
}

/** With neither flag, the system's own Bluetooth. Throws a `UserError` that says what is missing. */
export function openCentral({ adapter, hci }: ControllerFlags): Promise<Central> {
  const controller = adapter ?? hci;
  return controller === undefined ? NobleCentral.open() : BleHostCentral.open(controller);
}
