import type { BleManager } from "react-native-ble-plx";
import type { Simulator } from "../../../hosts/desktop/index.js";
import { Attachment } from "../attachment.js";
import { Central, PHONE_OPTIONS } from "../phone/central.js";
import type { PhoneOptions } from "../phone/options.js";
import { SimulatedManager } from "./manager.js";

export type { PairingAnswer, PhoneOptions } from "../phone/options.js";
export { fullUuid as fullUUID } from "../../bluetooth/uuids.js";
export * from "./constants.js";
export { BleError } from "./errors.js";

/** What `new BleManager()` of react-native-ble-plx gives on Android, with the simulator's module in range. */
export function createBleManager(sim: Simulator, options?: PhoneOptions): BleManager {
  const attachment = new Attachment("createBleManager", sim);
  const phone = sim.warnings.options("createBleManager", options, PHONE_OPTIONS);
  return new SimulatedManager(new Central(attachment, phone, { dataLength: 251 }));
}
