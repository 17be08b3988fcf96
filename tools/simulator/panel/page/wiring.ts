import type { Status } from "../protocol.js";
import { byId, setText } from "./dom.js";
import { act } from "./server.js";
import { Switch } from "./switch.js";

const PINS = ["WAKEUP", "MANUFACTURE", "CTS"] as const;

/** Power, supply, reset and the input pins. */
export class WiringControls {
  readonly #power = new Switch("power", (on) => ({ do: "power", on }));
  readonly #pins = PINS.map((name) => new Switch(name, (on) => ({ do: "pin", name, level: on ? 1 : 0 })));
  readonly #supply = byId<HTMLInputElement>("supply");
  #supplyMv: number | undefined;

  constructor() {
    byId("reset").addEventListener("click", () => act({ do: "reset" }));
    this.#supply.addEventListener("input", () => this.#showVolts(this.#supply.valueAsNumber));
    this.#supply.addEventListener("change", () => act({ do: "supply", mv: this.#supply.valueAsNumber }));
  }

  show({ switchedOn, supplyMv, pins }: Status): void {
    this.#power.show(switchedOn);
    for (const [index, name] of PINS.entries()) {
      this.#pins[index].show(pins[name] === 1);
      setText(byId(`${name}-level`), pins[name] ? "high" : "low");
    }
    if (supplyMv === this.#supplyMv) return;
    this.#supply.valueAsNumber = this.#supplyMv = supplyMv;
    this.#showVolts(supplyMv);
  }

  #showVolts(mv: number): void {
    this.#supply.ariaValueText = `${(mv / 1000).toFixed(2)} V`;
    setText(byId("supply-volts"), this.#supply.ariaValueText);
  }
}
