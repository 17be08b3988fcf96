// The host's end of a module's UART: commands and their replies, and plain bytes. Text has one character for each byte.
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { Waiter } from "../clock.js";
import { FACTORY_BAUD, type Port } from "../serial/port.js";

export const ORIGINAL_RATES = [115200, 9600, 57600, 38400, 19200, 4800];
export const FAST_RATES = [230400, 460800, 921600, 1000000];

/** Ends a burst at any rate, with room for a USB adapter's delay. */
const PAUSE_MS = 15;
const QUICK_PROBE_MS = 250;
/** An endless stream from a phone must not fill the memory. */
const MAX_HEARD = 1 << 20;
const STATUS_LINES = /AT:(CNN|CPU|LINK|SHOW)-\d+\r\n/g;
const VERDICTS = "OK|WRONG|ERP|DENY";
const ADV_REPLY = "AT:ADV-";
const SILENCE_ADVICE =
  "Check that it has power, that TX and RX are crossed, and that WAKEUP and CTS are low or unwired. " +
  "A module is also silent while an update is unfinished";

export class AtLine {
  baud = FACTORY_BAUD;
  /** All that has come since the last command or `forget`. */
  heard = "";
  /** When its last byte came. */
  heardAt = 0;
  /** When the last byte that was sent will have left. */
  #idleAt = 0;

  constructor(
    readonly port: Port,
    readonly waiter: Waiter,
  ) {
    port.listen((bytes) => {
      this.heard += Buffer.from(bytes).toString("latin1");
      if (this.heard.length > 2 * MAX_HEARD) this.heard = this.heard.slice(-MAX_HEARD);
      this.heardAt = waiter.clock.now();
    });
  }

  wireMs(bytes: number): number {
    return (bytes * 10_000) / this.baud;
  }

  async send(text: string): Promise<void> {
    this.#idleAt = Math.max(this.#idleAt, this.waiter.clock.now()) + this.wireMs(text.length);
    await this.port.write(Buffer.from(text, "latin1"));
  }

  /** Waits until all that was sent has left, and then for `ms`. */
  async pause(ms = PAUSE_MS): Promise<void> {
    const { clock } = this.waiter;
    await clock.sleep(Math.max(0, this.#idleAt - clock.now()) + ms);
  }

  forget(): void {
    this.heard = "";
  }

  async setBaud(baud: number): Promise<void> {
    if (baud === this.baud) return;
    await this.pause();
    await this.port.setBaud(baud);
    this.baud = baud;
  }

  /** Sends `text` as a burst of its own, after forgetting what was heard. */
  async begin(text: string): Promise<void> {
    this.waiter.stopIfInterrupted();
    await this.pause();
    this.forget();
    await this.send(text);
  }

  /** Sends a command such as "AT:VER?". Gives the reply without its line end, or undefined if none comes. */
  async ask(command: string, ms = this.waiter.patienceMs): Promise<string | undefined> {
    await this.begin(`${command}\r\n`);
    const { clock, patienceMs } = this.waiter;
    const isSilent = (): boolean => clock.now() - this.heardAt > patienceMs / 4;
    // An original may word a reply otherwise. Such a line counts once nothing better has followed it.
    const look = (waitedMs: number): string | undefined =>
      replyTo(command, this.heard) ?? (waitedMs > patienceMs / 4 && isSilent() ? firstLine(this.heard) : undefined);
    return this.waiter.until(look, ms + this.wireMs(2 * command.length + 32));
  }

  /** Waits until what was heard fits. */
  async hears(pattern: RegExp, ms?: number): Promise<boolean> {
    return (await this.waiter.until(() => pattern.test(this.heard), ms)) ?? false;
  }

  /** Sets the port to the module's rate, trying the `likely` ones first. Gives the reply to AT:VER?. */
  async find(...likely: number[]): Promise<string> {
    const rates = [...new Set([...likely, this.baud, ...ORIGINAL_RATES, ...FAST_RATES])];
    const patientMs = this.waiter.patienceMs / 2;
    // A second try at once, since what was typed earlier may spoil the first.
    const probes = [rates[0], ...rates].map((baud, index) => [baud, index ? QUICK_PROBE_MS : patientMs]);
    for (const [baud, ms] of [...probes, ...rates.map((baud) => [baud, patientMs])]) {
      if (!(await this.#trySetBaud(baud))) continue;
      const reply = await this.ask("AT:VER?", ms);
      if (reply?.startsWith("AT:VER-")) return reply;
    }
    throw new UserError(`no module answers AT:VER? on ${this.port.name}, at any baud rate. ${SILENCE_ADVICE}`);
  }

  /** Whether the port can go at that rate. It stays at the present one. */
  async canDo(baud: number): Promise<boolean> {
    const before = this.baud;
    const can = await this.#trySetBaud(baud);
    await this.setBaud(before);
    return can;
  }

  async #trySetBaud(baud: number): Promise<boolean> {
    try {
      await this.setBaud(baud);
      return true;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      // Throws in turn if the port has failed altogether.
      await this.port.setBaud(this.baud);
      return false;
    }
  }
}

/** Finds the reply among status lines and a phone's data. */
function replyTo(command: string, heard: string): string | undefined {
  const name = /^AT:(\w*)/.exec(command)?.[1].toUpperCase();
  if (command === "AT:ADV?" && heard.includes(ADV_REPLY)) return advertisingReply(heard);
  const forms = [VERDICTS];
  if (command.includes("?")) forms.push(`${name}-[^\\r\\n]*`);
  else if (name === "CNN" || name === "ADVSTART" || name === "ADVSTOP") forms.push("CNN-\\d");
  return new RegExp(`AT:(${forms.join("|")})(?=\\r\\n)`).exec(heard)?.[0];
}

/** The value is raw AD structures, in which CR LF may occur. */
function advertisingReply(heard: string): string | undefined {
  const start = heard.indexOf(ADV_REPLY);
  for (let at = start + ADV_REPLY.length; at < heard.length; at += 1 + heard.charCodeAt(at)) {
    if (heard.startsWith("\r\n", at)) return heard.slice(start, at);
  }
  return undefined;
}

function firstLine(heard: string): string | undefined {
  return /[^\r\n]+(?=[\r\n])/.exec(heard.replace(STATUS_LINES, ""))?.[0];
}
