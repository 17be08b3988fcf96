export {
  Simulator,
  type SimulatorEvent,
  type PlayOptions,
  type SimulatorOptions,
  type Stats,
} from "./api/simulator.js";
export { UserError } from "./base/errors.js";

export type { DiscardReason, Snapshot, Traffic } from "../../modules/snapshot.js";
export type { Bytes } from "./api/checks.js";
export type { Host, SendOptions } from "./api/host.js";
export type { ConnectOptions } from "./api/connecting.js";
export type { OpenOptions, Phone, WriteOptions } from "./api/phone.js";
export type { PairAndWaitOptions, Paired, PairOptions } from "./api/pairing.js";
export type { Advertisement } from "./base/advertisement.js";
export type { GattService } from "./phone/phone.js";
export type { BenchEvent, EventOf, InputPin } from "./base/events.js";
