import { Simulator, type BenchEvent } from "hf-bl100";
import { createBleManager, State } from "hf-bl100/ble-plx";
import { createBinding } from "hf-bl100/serialport";
import { createBluetooth } from "hf-bl100/web-bluetooth";

export function use(sim: Simulator = new Simulator({ engine: "node" })): unknown[] {
  const events: BenchEvent[] = sim.takeEvents();
  // @ts-expect-error: an output cannot be driven.
  sim.pin("BCTS", 1);
  // @ts-expect-error: the option is mtu.
  createBluetooth(sim, { MTU: 247 });
  return [events, createBinding(sim).list(), createBleManager(sim, { pair: false }).state(), State.PoweredOn];
}
