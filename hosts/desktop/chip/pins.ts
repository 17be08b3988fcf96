import type { VirtualClock } from "../base/clock.js";
import type { InputPin, Observers, OutputPin } from "../base/events.js";

/** The levels on the wires between host and module, but for RX and TX. */
export class Wires {
  readonly inputs: Record<InputPin, 0 | 1> = { WAKEUP: 0, MANUFACTURE: 0, CTS: 0 };
  /** An output that is not driven has no level. */
  readonly outputs: Partial<Record<OutputPin, 0 | 1>> = {};

  constructor(
    private readonly clock: VirtualClock,
    private readonly observers: Observers,
  ) {}

  setInput(name: InputPin, level: 0 | 1): void {
    this.inputs[name] = level;
    this.observers.emit({ t: this.clock.now, e: "input", name, level });
  }

  drive(name: OutputPin, level: 0 | 1): void {
    if (this.outputs[name] === level) return;
    this.outputs[name] = level;
    this.observers.emit({ t: this.clock.now, e: "pin", name, level });
  }

  release(name: OutputPin): void {
    this.outputs[name] = undefined;
  }
}
