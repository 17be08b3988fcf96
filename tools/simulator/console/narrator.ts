import type { DiscardReason, Snapshot } from "../../../modules/snapshot.js";
import type { Observation } from "../../../hosts/desktop/base/events.js";
import { Att } from "../../../hosts/desktop/radio/pdu.js";
import { readPacket } from "../session/packets.js";
import { carriesData } from "../session/app.js";
import { explainDiscard, explainLoss } from "../session/discards.js";
import { quote } from "../../../hosts/desktop/base/quote.js";
import type { Session } from "../session/session.js";
import { UpdateWatch } from "../session/update-watch.js";
import { describeEvent, describeState, LEVELS, quoteText, snapshotOf } from "../session/wording.js";

const LOOK_US = 100_000;
const SOURCES = { toPhone: "from the host", toHost: "from the phone" } as const;
const REQUESTS = {
  pair: "the module demands pairing (`pair`)",
  passkey:
    "the phone asks for the passkey (`passkey DIGITS`): that of AT:PASS, or the one that the host got as AT:SHOW",
};

/** Tells the user what changes, and why bytes are discarded. */
export class Narrator {
  #seen: Snapshot | undefined;
  #lookedAt = -Infinity;
  #request: string | undefined;
  #lastFault = { message: "", t: 0 };
  readonly #updates: UpdateWatch;

  constructor(private readonly session: Session) {
    this.#updates = new UpdateWatch(session);
  }

  /** Returns a function that stops it. */
  start(): () => void {
    const stops = [this.session.world.observers.add((event) => this.#hear(event)), this.session.pacer.add(this.#look)];
    return () => stops.forEach((stop) => stop());
  }

  #hear(event: Observation): void {
    const { log, world } = this.session;
    if (event.e === "lost") {
      return log.discard(event.count, SOURCES.toPhone, explainLoss(event.reason, event.baud, world.module.baud));
    }
    if (event.e === "pdu") this.#countIgnoredWrite(event);
    if (event.e === "boot") this.#seen = undefined;
    if (this.#inCrashLoop(event)) return;
    for (const text of [this.#updates.hear(event), this.#describe(event)]) if (text) log.note(text, event.t);
  }

  /** The Bluetooth stack drops a write without response on a link that is not secured, so the firmware cannot count it. */
  #countIgnoredWrite({ channel, bytes }: Extract<Observation, { e: "pdu" }>): void {
    const { log, world } = this.session;
    const module = world.air.link?.peripheral;
    if (!module?.locked || bytes[0] !== Att.writeCommand) return;
    const { carried } = readPacket(channel, bytes, module.table);
    if (!carried?.value.length || !carriesData(carried.uuid, "toHost")) return;
    log.discard(carried.value.length, SOURCES.toHost, explainDiscard("notSecured", "toHost"));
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
    if (event.e !== "notify" || !carriesData(event.uuid, "toPhone")) return describeEvent(event);
    return this.session.app.piped ? undefined : `the phone got ${quoteText(event.bytes)}`;
  }

  readonly #look = (): number => {
    const { clock } = this.session.world;
    if (clock.now - this.#lookedAt >= LOOK_US) {
      this.#lookedAt = clock.now;
      const now = snapshotOf(this.session.world);
      if (now) this.#compare(this.#seen, now);
      this.#seen = now;
    }
    this.#ask();
    return (this.#lookedAt + LOOK_US - clock.now) / 1000;
  };

  /** Says once what the phone needs of its user. */
  #ask(): void {
    const { app, log } = this.session;
    const toPair = app.locked && app.security.needsUser ? REQUESTS.pair : undefined;
    const request = app.security.needsPasskey ? REQUESTS.passkey : toPair;
    if (request && request !== this.#request) log.note(request);
    this.#request = request;
  }

  #compare(before: Snapshot | undefined, now: Snapshot): void {
    const { log } = this.session;
    for (const [name, value] of Object.entries(now.settings) as [keyof Snapshot["settings"], string][]) {
      if (before && before.settings[name] !== value) log.note(`${name} is now ${quote(value)}`);
    }
    if (before?.unsaved && !now.unsaved) log.note("all settings are as saved");
    const state = describeState(now);
    if (state !== "connected" && state !== (before && describeState(before))) log.note(state);
    const level = now.securityLevel;
    if (level && level !== before?.securityLevel) log.note(`the link is at level ${level}: ${LEVELS[level]}`);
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
