import type { Flash, Power } from "../../../modules/board.js";
import type { Firmware } from "../../../modules/snapshot.js";
import type { Air } from "../radio/air.js";
import { VirtualRadio } from "../radio/radio.js";
import { boot, type BootResult } from "../boot/boot.js";
import { radioOfInterface1 } from "../boot/old-interface.js";
import type { SeededRandom } from "../security/random.js";
import type { Engine } from "../engines/engine.js";
import type { VirtualClock } from "../base/clock.js";
import { Cpu } from "../engines/cpu.js";
import type { InputPin, Observers } from "../base/events.js";
import type { FlashMemory } from "./flash.js";
import type { HostLine } from "./host-line.js";
import type { Wires } from "./pins.js";
import { VirtualUart } from "./uart.js";

/** From a reset until code runs. */
const BOOT_US = 10_000;

/** All that outlives a reset. */
export interface Surroundings {
  readonly clock: VirtualClock;
  readonly observers: Observers;
  readonly wires: Wires;
  readonly line: HostLine;
  readonly air: Air;
  /** The chip's random number generator. */
  readonly random: SeededRandom;
  readonly engine: Engine;
  /** The firmware that the module came with. */
  readonly bundle: string;
  readonly publicKey: string | undefined;
}

/** The chip from one reset to the next: its peripherals, and the firmware on them. */
export class Chip {
  readonly cpu: Cpu;
  readonly uart: VirtualUart;
  firmware: Firmware | undefined;
  readonly radio: VirtualRadio;
  readonly #flash: Flash;
  #manufactureFell: (() => void) | undefined;

  constructor(
    private readonly surroundings: Surroundings,
    private readonly memory: FlashMemory,
    private readonly power: Power,
    private readonly watchdogReset: () => void,
  ) {
    this.cpu = new Cpu(surroundings.clock, surroundings.observers);
    this.uart = new VirtualUart(this.cpu, surroundings.line, surroundings.wires);
    this.radio = new VirtualRadio(this.cpu, surroundings.air, surroundings.random, () => memory.erasing);
    this.#flash = memory.controller(this.cpu);
    this.cpu.timers.timer(() => this.cpu.post(() => this.#boot())).after(BOOT_US);
  }

  inputChanged(name: InputPin): void {
    if (name === "WAKEUP") this.uart.receiver.wakeupChanged();
    else if (name === "CTS") this.uart.transmitter.settle();
    else this.#checkManufacture();
  }

  /** Stops everything where it is. */
  halt(): void {
    const { line, wires, engine } = this.surroundings;
    line.settle();
    line.receiver = undefined;
    line.setRts(false);
    this.uart.transmitter.settle();
    wires.release("BCTS");
    wires.release("RTS");
    this.memory.interrupt();
    this.radio.halt();
    this.cpu.timers.cancel();
    engine.stop();
  }

  #boot(): void {
    const { bundle, publicKey } = this.surroundings;
    const steps = boot({ flash: this.#flash, bundle, publicKey });
    const proceed = (succeeded: boolean): void => {
      const step = steps.next(succeeded);
      if (step.done) this.#start(step.value);
      else this.memory.start(this.cpu, step.value, proceed);
    };
    proceed(true);
  }

  #start({ bundle, boardInterface, crypto, firmwareVersion, trial, warning }: BootResult): void {
    if (warning) this.surroundings.observers.emit({ t: this.surroundings.clock.now, e: "warning", message: warning });
    if (trial) this.cpu.timers.timer(() => trial.passed() || this.watchdogReset()).after(trial.us);
    this.firmware = this.surroundings.engine.start(bundle, {
      target: "sim",
      firmwareVersion,
      clock: this.cpu,
      uart: this.uart,
      radio: boardInterface < 2 ? radioOfInterface1(this.radio) : this.radio,
      pins: {
        manufacture: () => this.surroundings.wires.inputs.MANUFACTURE === 1,
        watchManufacture: (fell) => {
          this.#manufactureFell = fell;
          this.#checkManufacture();
        },
      },
      flash: this.#flash,
      power: this.power,
      crypto,
    });
    this.cpu.starting = false;
  }

  #checkManufacture(): void {
    if (!this.#manufactureFell || this.surroundings.wires.inputs.MANUFACTURE) return;
    this.cpu.post(this.#manufactureFell);
    this.#manufactureFell = undefined;
  }
}
