// One update, over as many links as it takes. Each link first asks the module where it stands.
// The command line and the web page share this, so nothing that it imports may depend on Node.
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { formatVersion, UNKNOWN_VERSION } from "../../../hosts/desktop/boot/version.js";
import { LinkLost, type AskPasskey, type Connection } from "../../bluetooth/central.js";
import { endOf } from "../../bluetooth/waiting.js";
import { boardOf } from "../../images/chip-payload.js";
import { toCyacd, type Image } from "../../images/image-rows.js";
import { sendImage, WrongBoard } from "./bootloader.js";
import type { BootloaderLink } from "./dialogue.js";
import { ModuleConnection } from "./module-connection.js";
import { TimeLeft } from "./time-left.js";

/** Connections in a row that bring the update no further. */
const MAX_FRUITLESS_LINKS = 12;
/** An install, its failed trials and a rollback, each at its longest. */
const INSTALL_MS = 210_000;

export const CONSEQUENCES = {
  started: "Its firmware is unchanged.",
  sending: "It waits in OTA mode: run the update again.",
  sent: "It has the image, but the update is not confirmed: ask AT:VER? on its UART.",
} as const;

/** Undefined if the module does not advertise in time. */
export type Connect = (timeoutMs: number) => Promise<Connection | undefined>;

export interface Reporter {
  say(text: string): void;
  /** How much has been sent, from 0 to 1. */
  show(fraction: number, timeLeft: string | undefined): void;
}

export interface UpdateOptions {
  readonly image: Image;
  readonly code: string | undefined;
  readonly askPasskey: AskPasskey;
  /** Whether to send an image that was built for another board. */
  readonly force: boolean;
  /** How long the module may take to advertise, but for an install. */
  readonly timeoutMs: number;
  /** Tells the user how to give `code`, and how to set `force`. */
  readonly advice: { readonly code: string; readonly force: string };
  /** Aborted when the user gives up. Whoever aborts it also ends the link, or the attempt at one. */
  readonly stop?: AbortSignal;
}

export class Update {
  /** The version that ran before, if the module was not in OTA mode already. */
  #before: string | undefined;
  #stage: keyof typeof CONSEQUENCES = "started";
  #mostRowsSent = 0;
  #fruitlessLinks = 0;

  constructor(
    private readonly connect: Connect,
    private readonly reporter: Reporter,
    private readonly options: UpdateOptions,
  ) {}

  /** Where the module stands if the update ends now, and what the user can do. */
  get consequence(): string {
    return CONSEQUENCES[this.#stage];
  }

  /** Returns its verdict once the module runs the new version. Otherwise a `UserError` says where things stand. */
  async run(): Promise<string> {
    while (this.#fruitlessLinks++ < MAX_FRUITLESS_LINKS) {
      const timeoutMs = this.options.timeoutMs + (this.#stage === "sent" ? INSTALL_MS : 0);
      let connection: Connection | undefined;
      try {
        connection = await this.connect(timeoutMs);
        this.#throwIfStopped();
        if (!connection) throw this.#unfinished(`the module did not advertise for ${timeoutMs / 1000} s`);
        const verdict = await this.#proceed(new ModuleConnection(connection));
        if (verdict) return verdict;
        await endOf(connection.ended);
      } catch (error) {
        if (error instanceof WrongBoard) throw new WrongBoard(`${error.message}: ${this.options.advice.force}`);
        if (!(error instanceof LinkLost)) throw error;
        this.#throwIfStopped();
        this.reporter.say(`Connecting again: ${error.message}.`);
      } finally {
        await connection?.disconnect();
      }
    }
    throw this.#unfinished(`${MAX_FRUITLESS_LINKS} connections in a row brought the update no further`);
  }

  /** The verdict when all is done. Otherwise the module is about to end the link. */
  async #proceed(module: ModuleConnection): Promise<string | undefined> {
    const { askPasskey, code, advice } = this.options;
    if (!module.takesUpdates)
      throw new UserError("the device has no bootloader service: it does not run this firmware");
    await module.prepare(askPasskey);
    if (await module.isInOtaMode()) {
      await this.#send(module);
      return undefined;
    }
    if (code) await module.verify(code);
    const version = await module.version();
    if (this.#stage === "sent") return this.#verdict(version);
    if (!version) throw new UserError(`the module has a verify code: ${advice.code}`);
    this.#before = version;
    this.reporter.say(`It runs version ${version}. Entering OTA mode.`);
    await module.requestOtaMode();
    return undefined;
  }

  async #send(module: ModuleConnection): Promise<void> {
    const { image, force } = this.options;
    if (this.#stage === "started" && !this.#before) this.reporter.say("It is in OTA mode already.");
    this.#stage = "sending";
    const link: BootloaderLink = {
      exchange: (packet) => module.exchange(packet),
      stream: (bytes, withResponse) => module.stream(bytes, withResponse),
      send: (exit) => {
        // Before the write, since the module may act on it even if the link is lost.
        this.#stage = "sent";
        return module.send(exit);
      },
    };
    await sendImage(link, toCyacd(image), this.#followTransfer(), force ? undefined : boardOf(image.payload));
    this.reporter.say("The module has accepted the image. Waiting while it installs and restarts.");
  }

  #followTransfer(): (sent: number, rows: number) => void {
    const timeLeft = new TimeLeft();
    let isFirst = true;
    return (sent, rows) => {
      if (sent === 0)
        this.reporter.say(this.#mostRowsSent > 0 ? "Starting again from the first row." : "Sending the image.");
      if (sent > 0 && isFirst) this.reporter.say(`Resuming at ${Math.floor((100 * sent) / rows)}%.`);
      isFirst = false;
      if (sent > this.#mostRowsSent) [this.#mostRowsSent, this.#fruitlessLinks] = [sent, 0];
      this.reporter.show(sent / rows, timeLeft.after(sent, rows));
    };
  }

  #verdict(running: string | undefined): string {
    if (!running)
      throw this.#unfinished(`the module tells its version only after its verify code: ${this.options.advice.code}`);
    const wanted = formatVersion(this.options.image.version);
    const unnamed = wanted === formatVersion(UNKNOWN_VERSION);
    if (running !== wanted && !unnamed) {
      if (this.#before && running !== this.#before)
        throw new UserError(`the module runs version ${running}, not ${wanted}`);
      throw new UserError(`version ${wanted} did not start, and was rolled back: the module runs ${running}`);
    }
    const doubtful = running === this.#before || (unnamed && !this.#before);
    if (doubtful) return `The module runs version ${running}. A rollback would look the same.`;
    return `Updated: the module runs version ${running}.`;
  }

  #throwIfStopped(): void {
    if (this.options.stop?.aborted) throw this.#unfinished("the update was stopped");
  }

  #unfinished(why: string): UserError {
    return new UserError(`${why}. ${this.consequence}`);
  }
}
