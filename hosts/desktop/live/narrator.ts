import type { DiscardReason, Snapshot } from "../../../modules/snapshot.js";
import type { Observation } from "../hardware/events.js";
import { FrameType, Uuid } from "./app.js";
import { explainDiscard, explainLoss } from "./discards.js";
import { quote } from "./log.js";
import type { Session } from "./session.js";

const LOOK_US = 100_000;
const STATES = ["starting", "advertising", "connected", "not advertising", "stopped"];
const VERDICTS = ["the verify code is right", "the verify code is wrong", "the module has no verify code"];
const SOURCES = { toPhone: "from the host", toHost: "from the phone" } as const;
const BOOT_CAUSES = {
  power: "power-on",
  pin: "a reset",
  software: "a restart",
  wake: "a wake pin",
  watchdog: "the watchdog",
};

export function describeState({ state, otaMode, settings }: Snapshot): string {
  const name = state === 1 ? ` as ${quote(settings.REN)}` : "";
  return `${STATES[state]}${name}${otaMode ? ", in OTA mode" : ""}`;
}

/** Tells the user what changes, and why bytes are discarded. */
export class Narrator {
  #seen: Snapshot | undefined;
  #lookedAt = -Infinity;
  #lastFault = { message: "", t: 0 };

  constructor(private readonly session: Session) {}

  /** Returns a function that ends it. */
  start(): () => void {
    const stops = [this.session.bench.observers.add((event) => this.#hear(event)), this.session.pacer.add(this.#look)];
    return () => stops.forEach((stop) => stop());
  }

  #hear(event: Observation): void {
    const { log, bench } = this.session;
    if (event.e === "lost") {
      return log.discard(event.count, SOURCES.toPhone, explainLoss(event.reason, event.baud, bench.module.baud));
    }
    if (event.e === "boot") this.#seen = undefined;
    if (this.#inCrashLoop(event)) return;
    const text = this.#describe(event);
    if (text) log.note(text, event.t);
  }

  /** A firmware that crashes at each start would fill the screen. */
  #inCrashLoop(event: Observation): boolean {
    const recent = this.#lastFault.message !== "" && event.t - this.#lastFault.t < LOOK_US;
    if (event.e !== "fault") return event.e === "boot" && event.cause === "software" && recent;
    const repeated = recent && event.message === this.#lastFault.message;
    this.#lastFault = event;
    return repeated;
  }

  #describe(event: Observation): string | undefined {
    switch (event.e) {
      case "boot":
        return `started by ${BOOT_CAUSES[event.cause]}`;
      case "powered":
        return event.on ? undefined : "unpowered";
      case "off":
        return event.cause === "stop" ? "in system-off, until `wakeup 1` or `reset`" : undefined;
      case "connected":
        return `connected, interval ${event.intervalUs / 1000} ms`;
      case "link":
        return `link: interval ${event.intervalUs / 1000} ms, MTU ${event.mtu}, data length ${event.dataLength}, ${event.phy}M PHY, ${event.txPower} dBm`;
      case "disconnected":
        return `disconnected by ${event.by === "timeout" ? "" : "the "}${event.by}`;
      case "notify":
        return this.#describeNotification(event.uuid, event.bytes);
      case "read":
        if (event.status)
          return `the read of ${event.uuid} got ATT error 0x${event.status.toString(16).padStart(2, "0")}`;
        return event.uuid === Uuid.battery ? `battery: ${event.bytes[0] * 20} mV` : undefined;
      case "fault":
      case "warning":
        return `${event.e}: ${event.message.replace(/\p{Cc}/gu, " ")}`;
      default:
        return undefined;
    }
  }

  #describeNotification(uuid: string, bytes: Uint8Array): string | undefined {
    if (uuid === Uuid.toPhone) return this.session.app.piped ? undefined : `the phone got ${quote(bytes)}`;
    if (uuid !== Uuid.app) return undefined;
    return bytes[1] === FrameType.verify ? VERDICTS[bytes[2]] : `app reply: ${quote(bytes.subarray(2))}`;
  }

  readonly #look = (): number => {
    const { clock, module } = this.session.bench;
    if (clock.now - this.#lookedAt >= LOOK_US) {
      this.#lookedAt = clock.now;
      const now = module.snapshot();
      if (now) this.#compare(this.#seen, now);
      this.#seen = now;
    }
    return (this.#lookedAt + LOOK_US - clock.now) / 1000;
  };

  #compare(before: Snapshot | undefined, now: Snapshot): void {
    const { log } = this.session;
    for (const [name, value] of Object.entries(now.settings)) {
      if (before && before.settings[name] !== value) log.note(`${name} is now ${quote(value)}`);
    }
    if (before?.unsaved && !now.unsaved) log.note("all settings are as saved");
    const state = describeState(now);
    if (state !== "connected" && state !== (before && describeState(before))) log.note(state);
    if (now.subscribed && !before?.subscribed) {
      log.note(`the phone has subscribed${now.verified ? "" : ", but owes the verify code (`verify CODE`)"}`);
    }

    for (const direction of ["toPhone", "toHost"] as const) {
      for (const [reason, total] of Object.entries(now[direction].discarded) as [DiscardReason, number][]) {
        const count = total - (before?.[direction].discarded[reason] ?? 0);
        if (count > 0 && reason !== "framing")
          log.discard(count, SOURCES[direction], explainDiscard(reason, direction));
      }
    }
  }
}
