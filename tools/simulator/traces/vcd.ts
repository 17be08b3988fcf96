// The module's wires as a value change dump (IEEE 1364), with each bit of the UART at its time.
import { wireUs } from "../../../hosts/desktop/chip/byte-timing.js";
import type { Observation } from "../../../hosts/desktop/base/events.js";
import type { Trace } from "./record.js";

type Level = 0 | 1 | "z";

/** Each wire, with its level before the module is powered. */
const WIRES = {
  RX: 1,
  TX: 1,
  BCTS: "z",
  WAKEUP: 0,
  MANUFACTURE: 0,
  RTS: "z",
  CTS: 0,
  POWER: 0,
  CONNECTED: 0,
} as const satisfies Record<string, Level>;

type Wire = keyof typeof WIRES;
const NAMES = Object.keys(WIRES) as Wire[];
/** A wire's one-letter name in the dump. */
const codeOf = (wire: Wire): string => String.fromCharCode(0x61 + NAMES.indexOf(wire));

/** A tenth of a bit at 1 Mbaud. */
const TICKS_PER_US = 10;
/** A byte is reported after its stop bit, so what is newer than the slowest byte may still get company. */
const HOLD_US = wireUs(1, 50);

const HEADER = [
  "$timescale 100 ns $end",
  "$scope module hf_bl100 $end",
  ...NAMES.map((wire) => `$var wire 1 ${codeOf(wire)} ${wire} $end`),
  "$upscope $end",
  "$enddefinitions $end",
  "#0",
  ...NAMES.map((wire) => `${WIRES[wire]}${codeOf(wire)}`),
];

export class Waveform implements Trace {
  #text = `${HEADER.join("\n")}\n`;
  readonly #changes: { tick: number; wire: Wire; level: Level }[] = [];
  readonly #levels: Record<Wire, Level> = { ...WIRES };
  #writtenTick = 0;

  observe(event: Observation): void {
    const { t } = event;
    if (event.e === "rx" || event.e === "uart") this.#send(event.e === "rx" ? "RX" : "TX", event);
    else if (event.e === "pin" || event.e === "input") this.#set(t, event.name, event.level);
    else if (event.e === "connected") this.#set(t, "CONNECTED", 1);
    else if (event.e === "disconnected") this.#set(t, "CONNECTED", 0);
    else if (event.e === "powered") this.#set(t, "POWER", event.on ? 1 : 0);
    // The module lets go of its outputs.
    if (event.e === "powered" || event.e === "boot" || event.e === "off") {
      for (const wire of ["BCTS", "RTS"] as const) this.#set(t, wire, "z");
    }
  }

  take(now: number, last: boolean): Uint8Array {
    const limit = last ? Infinity : (now - HOLD_US) * TICKS_PER_US;
    const held = this.#changes.sort((a, b) => a.tick - b.tick).findIndex(({ tick }) => tick > limit);
    for (const { tick, wire, level } of this.#changes.splice(0, held < 0 ? Infinity : held)) {
      this.#advance(tick);
      this.#text += `${level}${codeOf(wire)}\n`;
    }
    // Without it, a viewer would end at the last edge, inside the last byte.
    if (last) this.#advance(Math.round(now * TICKS_PER_US));
    const bytes = Buffer.from(this.#text, "latin1");
    this.#text = "";
    return bytes;
  }

  #advance(tick: number): void {
    if (tick > this.#writtenTick) this.#text += `#${(this.#writtenTick = tick)}\n`;
  }

  #send(wire: Wire, { t, bytes, baud }: { t: number; bytes: Uint8Array; baud: number }): void {
    const bitUs = 1e6 / baud;
    bytes.forEach((byte, index) => {
      // The start bit, the byte from its lowest bit, and the stop bit.
      const frame = (byte << 1) | 0x200;
      for (let bit = 0; bit < 10; bit++) this.#set(t + (index * 10 + bit) * bitUs, wire, (frame >> bit) & 1 ? 1 : 0);
    });
  }

  #set(us: number, wire: Wire, level: Level): void {
    if (this.#levels[wire] === level) return;
    this.#levels[wire] = level;
    this.#changes.push({ tick: Math.round(us * TICKS_PER_US), wire, level });
  }
}
