import type { Advertisement } from "./advertisement.js";
import type { OwnBytes } from "./own-bytes.js";

export type InputPin = "WAKEUP" | "MANUFACTURE" | "CTS";
export type OutputPin = "BCTS" | "RTS";
export type BootCause = "power" | "pin" | "software" | "wake" | "watchdog";
export type EndedBy = "phone" | "module" | "timeout";

/** What the host and the phone see. `t` is virtual time in microseconds. */
export type BenchEvent = { t: number } & (
  | { e: "uart"; bytes: OwnBytes; baud: number }
  | { e: "pin"; name: OutputPin; level: 0 | 1 }
  | { e: "connected"; intervalUs: number }
  | { e: "params"; minUs: number; maxUs: number; latency: number; timeoutUs: number; accepted: boolean }
  | { e: "link"; intervalUs: number; mtu: number; dataLength: number; phy: 1 | 2; txPower: number }
  | { e: "notify"; uuid: string; bytes: OwnBytes; event: number }
  | { e: "written"; uuid: string; status: number }
  | { e: "read"; uuid: string; status: number; bytes: OwnBytes }
  | { e: "passkey" }
  | { e: "paired"; status: number; authenticated: boolean; bonded: boolean }
  | { e: "encrypted"; status: number }
  | { e: "disconnected"; by: EndedBy }
  | { e: "boot"; cause: BootCause }
  | { e: "off"; cause: "stop" | "cut" }
  | { e: "fault"; message: string }
);

export type EventOf<Name extends BenchEvent["e"]> = Extract<BenchEvent, { e: Name }>;

const BENCH_EVENTS: Record<BenchEvent["e"], true> = {
  uart: true,
  pin: true,
  connected: true,
  params: true,
  link: true,
  notify: true,
  written: true,
  read: true,
  passkey: true,
  paired: true,
  encrypted: true,
  disconnected: true,
  boot: true,
  off: true,
  fault: true,
};

export const BENCH_EVENT_NAMES = Object.keys(BENCH_EVENTS) as BenchEvent["e"][];

/** `off` covers a module that is unpowered, stopped or still starting. */
export type LossReason = "off" | "wakeup" | "baud" | "overrun";

/** What only a probe sees. */
export type ProbeEvent = { t: number } & (
  | { e: "rx"; bytes: Uint8Array; baud: number }
  /** The host has no more bytes to send. */
  | { e: "sent" }
  | { e: "input"; name: InputPin; level: 0 | 1 }
  | { e: "powered"; on: boolean }
  | { e: "lost"; count: number; reason: LossReason; baud: number }
  /** Advertising starts, changes or is stopped. `connected` ends it too. */
  | { e: "advertising"; advertisement: Advertisement | null }
  /** New connection parameters take effect, whichever central is connected. */
  | { e: "timing"; intervalUs: number; latency: number; timeoutUs: number }
  /** The link has become encrypted, or has a new key, whichever central is connected. */
  | { e: "encryption" }
  /** The payload of one L2CAP frame, once all of it has crossed. */
  | { e: "pdu"; from: "phone" | "module"; channel: number; bytes: Uint8Array; event: number }
  | { e: "warning"; message: string }
);

export type Observation = BenchEvent | ProbeEvent;
export type Observer = (observation: Observation) => void;

/**
 * The one stream of all that happens. Observers are called from inside the hardware: they only take note, and neither
 * drive the world nor change `bytes`. `t` has fractions; for `uart` and `rx` it is the first start bit, and so is past.
 */
export class Observers {
  #observers: readonly Observer[] = [];

  /** Returns a function that removes the observer. */
  add(observer: Observer): () => void {
    this.#observers = [...this.#observers, observer];
    return () => (this.#observers = this.#observers.filter((other) => other !== observer));
  }

  emit(observation: Observation): void {
    for (const observer of this.#observers) observer(observation);
  }
}

export function isBenchEvent(observation: Observation): observation is BenchEvent {
  return observation.e in BENCH_EVENTS;
}
