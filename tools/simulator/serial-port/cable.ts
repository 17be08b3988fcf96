import type { Observation } from "../../../hosts/desktop/base/events.js";
import { baudFits } from "../../../hosts/desktop/chip/byte-timing.js";
import { Outbox } from "../ports/outbox.js";
import type { LineSettings } from "../ports/port.js";
import { wrongBaud, wrongFormat, type Explanation } from "../session/discards.js";
import type { Session } from "../session/session.js";
import { FACTORY_SETTINGS, type Host, type HostAction } from "./host.js";
import { TransmitQueue } from "./transmit-queue.js";

/** No client can open the port in time for the first status lines, so their loss is not reported. */
const START_US = 1_000_000;
const WHOSE = "for the host";
const IGNORES_RTS = "RTS holds the host back, but its port has no RTS/CTS flow control: a real adapter would send on";

/** Joins the program on the serial port to the module's pins, as a USB serial adapter does. */
export class Cable {
  readonly #queue: TransmitQueue;
  readonly #outbox: Outbox;
  readonly #stopObserving: () => void;
  /** The module's bytes and the edges of its outputs since the last `pump`, in order. */
  #output: Extract<Observation, { e: "uart" | "pin" }>[] = [];
  #levels: { RTS?: 0 | 1; BCTS?: 0 | 1 } = {};
  #rtsAsserted = true;
  #ctsLevel: 0 | 1 = 0;
  #droveWakeup = false;
  #continues = false;
  /** What the present client has been warned of. */
  readonly #warnings = new Set<string>();

  constructor(
    private readonly session: Session,
    private readonly host: Host,
  ) {
    this.#queue = new TransmitQueue(session.world);
    this.#outbox = new Outbox(host, session.log, WHOSE);
    this.#outbox.seenElsewhere = () => session.hasViewer() || session.world.clock.now < START_US;
    this.#stopObserving = session.world.observers.add((event) => {
      if (event.e === "uart" || event.e === "pin") this.#output.push(event);
    });
  }

  /** A task for the pacer. */
  pump(): number | undefined {
    const { host } = this;
    const actions = host.actions(this.#queue.waiting);
    if (!actions.length) this.#continues &&= host.midWrite === true;
    for (const action of actions) this.#obey(action);
    const retryMs = this.#deliver();
    this.#queue.setStopped(host.stopped ?? false);
    this.#driveCts();
    this.#warn(host.warning);
    // Such a client is held back all the same, since programs written for this simulator rely on that.
    if (!host.hasLines && host.settings?.rtscts === false && this.#queue.held) this.#warn(IGNORES_RTS);
    return host.pollMs ?? retryMs;
  }

  close(): void {
    this.#stopObserving();
    this.#queue.close();
  }

  #obey(action: HostAction): void {
    switch (action.kind) {
      case "write":
        return this.#send(action.bytes, action.settings);
      case "dtr":
        return this.#setDtr(action.asserted);
      case "rts":
        return void (this.#rtsAsserted = action.asserted);
      case "purgeInput":
        this.#output = this.#output.filter(({ e }) => e !== "uart");
        return this.#outbox.clear();
      case "purgeOutput":
        return this.#queue.purge();
      case "close":
        this.#queue.clientLeft();
        this.#rtsAsserted = true;
        this.#continues = false;
        this.#warnings.clear();
        // Without a client the pins are as if unwired, so that the console and the panel can go on.
        if (this.#droveWakeup) this.#setDtr(true);
    }
  }

  #send(bytes: Uint8Array, settings: LineSettings | undefined): void {
    const { world, log } = this.session;
    const fault = settings && formatFault(settings);
    if (fault) return log.discard(bytes.length, "from the host", fault);
    const baud = settings?.baud ?? world.module.baud ?? FACTORY_SETTINGS.baud;
    this.#queue.write(bytes, baud, !this.host.hasLines || settings?.rtscts === true, this.#continues);
    this.#continues = this.host.midWrite === true;
  }

  #setDtr(asserted: boolean): void {
    this.#droveWakeup = !asserted;
    this.#queue.changeLine(() => this.session.world.module.pin("WAKEUP", asserted ? 0 : 1));
  }

  #deliver(): number | undefined {
    const parts: Uint8Array[] = [];
    const flush = (): number | undefined => this.#outbox.flush(parts.splice(0), this.host.settings?.rtscts);
    for (const event of this.#output.splice(0)) {
      if (event.e === "uart") {
        if (this.#understands(event)) parts.push(event.bytes);
      } else if (this.host.hasLines) {
        flush();
        this.#showLines({ ...this.#levels, [event.name]: event.level });
      }
    }
    const retryMs = flush();
    // No event tells that a pin is no longer driven.
    this.#showLines({ ...this.session.world.wires.outputs });
    return retryMs;
  }

  #understands({ bytes, baud }: { bytes: Uint8Array; baud: number }): boolean {
    const { hasClient, settings } = this.host;
    if (!hasClient || !settings) return true;
    const fault = baudFits(baud, settings.baud) ? formatFault(settings) : wrongBaud(settings.baud, baud);
    if (fault) this.session.log.discard(bytes.length, WHOSE, fault);
    return !fault;
  }

  /** An RTS that the module does not drive counts as ready. */
  #showLines(levels: { RTS?: 0 | 1; BCTS?: 0 | 1 }): void {
    this.#levels = levels;
    this.host.showLines?.({ cts: levels.RTS !== 1, dsr: levels.BCTS === 0 });
  }

  /** Drives CTS only when its level should change, since the console and the panel drive the same pin. */
  #driveCts(): void {
    const full = this.host.settings?.rtscts && this.#outbox.backedUp;
    const level = this.#rtsAsserted && !full ? 0 : 1;
    if (level !== this.#ctsLevel) this.session.world.module.pin("CTS", level);
    this.#ctsLevel = level;
  }

  #warn(text: string | undefined): void {
    if (!text || this.#warnings.has(text)) return;
    this.#warnings.add(text);
    this.session.log.note(`warning: ${text}`);
  }
}

/** A second stop bit only looks like a short pause, so 8N2 works too. */
function formatFault({ dataBits, parity, stopBits }: LineSettings): Explanation | undefined {
  return dataBits === 8 && parity === "N" ? undefined : wrongFormat(`${dataBits}${parity}${stopBits}`);
}
