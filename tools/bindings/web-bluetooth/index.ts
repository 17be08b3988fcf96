import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { Simulator } from "../../../hosts/desktop/index.js";
import { Attachment } from "../attachment.js";
import { Central, PHONE_OPTIONS } from "../phone/central.js";
import type { PhoneOptions } from "../phone/options.js";
import { SimulatedBluetooth } from "./bluetooth.js";
import { canonicalUUID, getCharacteristic, getDescriptor, getService } from "./uuid.js";

export type { PairingAnswer, PhoneOptions } from "../phone/options.js";

export interface BluetoothOptions extends PhoneOptions {
  /** The user at the chooser, who picks the module unless this gives false. */
  choose?: (device: { name: string | undefined }) => boolean | Promise<boolean>;
}

/** What a browser has as `navigator.bluetooth`, with the simulator's module in range. */
export function createBluetooth(sim: Simulator, options?: BluetoothOptions): Bluetooth {
  const attachment = new Attachment("createBluetooth", sim);
  const { choose = () => true, ...phone } = sim.warnings.options("createBluetooth", options, [
    ...PHONE_OPTIONS,
    "choose",
  ]);
  if (typeof choose !== "function") throw new UserError("choose must be a function");
  // A page has no say in these: the browser asks for the most.
  return new SimulatedBluetooth(new Central(attachment, phone, { mtu: 517, dataLength: 251 }), choose);
}

/** The browser's global of that name. */
export const BluetoothUUID: Record<
  "getService" | "getCharacteristic" | "getDescriptor" | "canonicalUUID",
  (name: string | number) => string
> = { getService, getCharacteristic, getDescriptor, canonicalUUID };
