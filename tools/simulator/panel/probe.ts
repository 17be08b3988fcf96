import { L2CAP_HEADER_BYTES } from "../../../hosts/desktop/radio/pdu.js";
import type { World } from "../../../hosts/desktop/world.js";
import { wireUs } from "../../../hosts/desktop/chip/byte-timing.js";
import type { Observation } from "../../../hosts/desktop/base/events.js";
import { FrameType } from "../../bluetooth/app-frames.js";
import { Uuid } from "../../bluetooth/uuids.js";
import { quote } from "../../../hosts/desktop/base/quote.js";
import { carriesData } from "../session/app.js";
import type { Session } from "../session/session.js";
import { UpdateWatch } from "../session/update-watch.js";
import { describeAppReply, describeEvent } from "../session/wording.js";
import type { Journal } from "./journal.js";
import { readPacket } from "../session/packets.js";
import type { Level, Side, TracedPin } from "./protocol.js";

/** Preamble, access address, header and CRC. */
const PACKET_OVERHEAD_BYTES = 10;
const PHONE_EVENTS: readonly Observation["e"][] = ["connected", "link", "disconnected", "read", "paired", "encrypted"];

/** Writes what happens on the wires and on the air into the journal, whoever causes it. */
export class Probe {
  readonly #levels: Record<TracedPin, Level | null> = { BCTS: null, RTS: null, WAKEUP: 0 };
  readonly #world: World;
  readonly #updates: UpdateWatch;

  constructor(
    session: Session,
    private readonly journal: Journal,
  ) {
    this.#world = session.world;
    this.#updates = new UpdateWatch(session);
  }

  observe(event: Observation): void {
    const t = Math.round(event.t * 10) / 10;
    this.#note(t, "phone", this.#updates.hear(event), true);
    switch (event.e) {
      case "rx":
      case "uart":
        return this.journal.add({
          kind: event.e === "rx" ? "rx" : "tx",
          t,
          byteUs: wireUs(1, event.baud),
          data: base64(event.bytes),
        });
      case "pdu":
        return this.#packet(event);
      case "pin":
      case "input":
        return event.name === "CTS" || event.name === "MANUFACTURE"
          ? undefined
          : this.#edge(t, event.name, event.level);
      case "notify":
        // The journal has it already, from its `pdu` event.
        return;
    }
    if (event.e === "boot" || event.e === "off" || event.e === "powered") {
      for (const pin of ["BCTS", "RTS"] as const) this.#edge(t, pin, this.#world.wires.outputs[pin] ?? null);
    }
    const bad = event.e === "fault" || event.e === "warning" || (event.e === "paired" && event.status !== 0);
    this.#note(t, PHONE_EVENTS.includes(event.e) ? "phone" : "host", describeEvent(event), bad);
  }

  #packet({ t, from, channel, bytes, event }: Extract<Observation, { e: "pdu" }>): void {
    const { link } = this.#world.air;
    const { label, carried } = readPacket(channel, bytes, link?.peripheral.table);
    const us = ((bytes.length + L2CAP_HEADER_BYTES + PACKET_OVERHEAD_BYTES) * 8) / (link?.events.phy ?? 1);
    const isData =
      carried && !this.#updates.streaming && carriesData(carried.uuid, from === "module" ? "toPhone" : "toHost");
    this.journal.add({
      kind: from === "module" ? "up" : "down",
      t: Math.round(t - us),
      us,
      event,
      label,
      size: (carried?.value ?? bytes).length,
      data: isData ? base64(carried.value) : undefined,
    });
    if (carried?.uuid !== Uuid.app) return;
    const frame = carried.value;
    const asked = `${frame[1] === FrameType.verify ? "verify code" : "app command"}: ${quote(frame.subarray(2))}`;
    this.#note(t, "phone", from === "module" ? describeAppReply(frame) : asked);
  }

  #edge(t: number, pin: TracedPin, to: Level | null): void {
    if (to !== this.#levels[pin]) this.journal.add({ kind: "edge", t, pin, from: this.#levels[pin], to });
    this.#levels[pin] = to;
  }

  #note(t: number, side: Side, text: string | undefined, bad = false): void {
    if (text) this.journal.add({ kind: "note", t, side, text, bad });
  }
}

export function base64(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("base64");
}
