import type { Power } from "../../../modules/board.js";
import type { Snapshot } from "../../../modules/snapshot.js";
import { FirmwareHang } from "../engines/engine.js";
import { messageOf, UserError } from "../base/errors.js";
import { Chip, type Surroundings } from "./chip.js";
import type { Timer } from "../base/clock.js";
import type { BootCause, InputPin } from "../base/events.js";
import type { AttributeTable } from "../radio/attributes.js";
import { FlashMemory, type FlashStore } from "./flash.js";

const BROWNOUT_MV = 1700;
const WAKE_US = 16;
const WATCHDOG_US = 8_000_000;

export type PowerState = "unpowered" | "running" | "stopped" | "hung";

/** The module as a whole: its supply, its resets and system-off. */
export class VirtualModule {
  state: PowerState = "unpowered";
  switchedOn = false;
  supplyMv = 3300;
  readonly flash: FlashMemory;
  /** Present while it runs. */
  #chip: Chip | undefined;
  #wakeOnManufacture = false;
  readonly #wake: Timer;
  readonly #watchdog: Timer;

  constructor(
    private readonly surroundings: Surroundings,
    store?: FlashStore,
  ) {
    const { clock, observers } = surroundings;
    const cut = (): void => {
      this.power(false);
      observers.emit({ t: clock.now, e: "off", cause: "cut" });
    };
    this.flash = new FlashMemory(clock, observers, cut, store);
    this.#wake = clock.timer(() => this.#boot("wake"));
    this.#watchdog = clock.timer(() => this.#boot("watchdog"));
  }

  /** The UART's rate, while it is on. */
  get baud(): number | undefined {
    return this.#chip?.uart.config?.baud;
  }

  /** Bytes that wait to leave on TX. */
  get unsent(): number {
    return this.#chip?.uart.unsent() ?? 0;
  }

  /** Its GATT table, once the firmware has started the radio. */
  get table(): AttributeTable | undefined {
    return this.#chip?.radio.table;
  }

  get hasWork(): boolean {
    return this.#chip?.cpu.hasWork ?? false;
  }

  power(on: boolean): void {
    this.switchedOn = on;
    this.supply(this.supplyMv);
  }

  supply(millivolts: number): void {
    this.supplyMv = millivolts;
    const on = this.switchedOn && millivolts >= BROWNOUT_MV;
    if (on === (this.state !== "unpowered")) return;
    this.surroundings.observers.emit({ t: this.surroundings.clock.now, e: "powered", on });
    if (on) this.#boot("power");
    else this.#enter("unpowered");
  }

  reset(): void {
    if (this.state === "unpowered") throw new UserError("the module is unpowered");
    this.#boot("pin");
  }

  pin(name: InputPin, level: 0 | 1): void {
    if (this.surroundings.wires.inputs[name] === level) return;
    this.settle();
    this.surroundings.wires.setInput(name, level);
    this.#chip?.inputChanged(name);
    this.#checkWake();
  }

  /** Brings both directions of the UART up to the present. */
  settle(): void {
    this.surroundings.line.settle();
    this.#chip?.uart.transmitter.settle();
  }

  /** Undefined unless the firmware runs. */
  snapshot(): Snapshot | undefined {
    let snapshot: Snapshot | undefined;
    this.#catchingCrash(() => (snapshot = this.#chip?.firmware?.snapshot()));
    return snapshot;
  }

  /** Lets the firmware do all that waits. Only inside `underWatchdog`. */
  work(): void {
    const cpu = this.#chip?.cpu;
    if (!cpu?.hasWork) return;
    if (this.#catchingCrash(() => cpu.work())) cpu.exit?.();
  }

  /** Runs a short stretch of the simulation under the watchdog. */
  underWatchdog(stretch: () => void): void {
    const { engine } = this.surroundings;
    try {
      if (engine.guard) engine.guard(stretch);
      else stretch();
    } catch (error) {
      if (!(error instanceof FirmwareHang)) throw error;
      this.#crash(error);
    }
  }

  #catchingCrash(enterFirmware: () => void): boolean {
    try {
      enterFirmware();
      return true;
    } catch (error) {
      this.#crash(error);
      return false;
    }
  }

  #crash(error: unknown): void {
    const hung = error instanceof FirmwareHang;
    const message = `the firmware ${hung ? "hung" : "crashed"}: ${messageOf(error)}`;
    this.surroundings.observers.emit({ t: this.surroundings.clock.now, e: "fault", message });
    if (!hung) return this.#boot("software");
    this.#enter("hung");
    this.#watchdog.after(WATCHDOG_US);
  }

  #enter(state: PowerState): void {
    this.#chip?.halt();
    this.#chip = undefined;
    this.#wake.cancel();
    this.#watchdog.cancel();
    this.state = state;
  }

  #boot(cause: BootCause): void {
    this.#enter("running");
    this.surroundings.observers.emit({ t: this.surroundings.clock.now, e: "boot", cause });
    const power: Power = {
      wokeFromStop: cause === "wake",
      supplyMillivolts: () => this.supplyMv,
      restart: () => void (chip.cpu.exit ??= () => this.#boot("software")),
      stop: (wakeOnManufacture) => void (chip.cpu.exit ??= () => this.#stop(wakeOnManufacture)),
    };
    const chip = new Chip(this.surroundings, this.flash, power, () => this.#boot("watchdog"));
    this.#chip = chip;
  }

  #stop(wakeOnManufacture: boolean): void {
    this.#enter("stopped");
    this.#wakeOnManufacture = wakeOnManufacture;
    this.surroundings.observers.emit({ t: this.surroundings.clock.now, e: "off", cause: "stop" });
    this.#checkWake();
  }

  #checkWake(): void {
    if (this.state !== "stopped" || this.#wake.time !== Infinity) return;
    const { WAKEUP, MANUFACTURE } = this.surroundings.wires.inputs;
    if (WAKEUP || (MANUFACTURE && this.#wakeOnManufacture)) this.#wake.after(WAKE_US);
  }
}
