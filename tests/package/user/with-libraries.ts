import { SerialPortStream } from "@serialport/stream";
import { Simulator } from "hf-bl100";
import { createBleManager, State } from "hf-bl100/ble-plx";
import { createBinding } from "hf-bl100/serialport";
import { createBluetooth } from "hf-bl100/web-bluetooth";
import type * as Plx from "react-native-ble-plx";

using sim = new Simulator();
new SerialPortStream({ binding: createBinding(sim), path: "module", baudRate: 115200 });
navigator.bluetooth = createBluetooth(sim);
export const manager: Plx.BleManager = createBleManager(sim);
export const state: Plx.State = State.PoweredOn;

// @ts-expect-error: the type is the library's, and not `any`.
createBinding(sim).nope();
// @ts-expect-error: the type is the library's, and not `any`.
createBluetooth(sim).nope();
// @ts-expect-error: the type is the library's, and not `any`.
createBleManager(sim).nope();
