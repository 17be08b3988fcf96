// One update, over as many links as it takes. Each link first asks the module where it stands.
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { toCyacd, type Image } from "../../images/image.js";
import { formatVersion, UNKNOWN_VERSION } from "../../../hosts/desktop/boot/version.js";
import { sendImage } from "./bootloader.js";
import type { Central, Device } from "./central.js";
import { LinkLost, type ModuleLink } from "./module-connection.js";
import type { Progress } from "./progress.js";

const MAX_LINKS = 12;
/** An install, its failed trials and a rollback, each at its longest. */
const INSTALL_MS = 210_000;

export interface UpdateOptions {
  readonly image: Image;
  readonly code: string | undefined;
  /** How long the module may take to advertise, but for an install. */
  readonly timeoutMs: number;
}

export class Update {
  /** The version that ran before, if the module was not in OTA mode already. */
  #before: string | undefined;
  #stage: "started" | "sending" | "sent" = "started";

  constructor(
    private readonly central: Pick<Central, "connect">,
    private readonly progress: Progress,
    private readonly options: UpdateOptions,
  ) {}

  /** Returns once the module runs the new version. Otherwise it throws a `UserError` that says where things stand. */
  async run(device: Device): Promise<void> {
    for (let links = 0; links < MAX_LINKS; links++) {
      const timeoutMs = this.options.timeoutMs + (this.#stage === "sent" ? INSTALL_MS : 0);
      const link = await this.central.connect(device, timeoutMs);
      if (!link) throw this.#unfinished(`the module did not advertise for ${timeoutMs / 1000} s`);
      try {
        if (await this.#proceed(link)) return;
        await link.end();
      } catch (error) {
        if (!(error instanceof LinkLost)) throw error;
        this.progress.say(`Connecting again: ${error.message}.`);
      } finally {
        await link.close();
      }
    }
    throw this.#unfinished(`${MAX_LINKS} connections were not enough`);
  }

  /** True when all is done. Otherwise the module is about to end the link. */
  async #proceed(link: ModuleLink): Promise<boolean> {
    await link.prepare();
    if (await link.isInOtaMode()) {
      await this.#send(link);
      return false;
    }
    if (this.options.code) await link.verify(this.options.code);
    const version = await link.version();
    if (this.#stage === "sent") {
      this.progress.say(this.#verdict(version));
      return true;
    }
    if (!version) throw new UserError("the module has a verify code: give it with --code");
    this.#before = version;
    this.progress.say(`It runs version ${version}. Entering OTA mode.`);
    await link.requestOtaMode();
    return false;
  }

  async #send(link: ModuleLink): Promise<void> {
    const { progress } = this;
    if (this.#stage !== "started") progress.say("Starting again from the first row.");
    else if (!this.#before) progress.say("It is in OTA mode already.");
    this.#stage = "sending";
    const send = (exit: Uint8Array): Promise<void> => {
      // Before the write, since the module may act on it even if the link is lost.
      this.#stage = "sent";
      return link.send(exit);
    };
    const exchange = (packet: Uint8Array): Promise<Uint8Array> => link.exchange(packet);
    await sendImage({ exchange, send }, toCyacd(this.options.image), (sent, rows) => progress.show(sent, rows));
    progress.say("The module has accepted the image. Waiting while it installs and restarts.");
  }

  #verdict(running: string | undefined): string {
    if (!running) throw this.#unfinished("the module tells its version only after its verify code (--code)");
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

  #unfinished(why: string): UserError {
    const consequence = {
      started: "Its firmware is unchanged.",
      sending: "It waits in OTA mode: run the update again.",
      sent: "It has the image, but the update is not confirmed: ask AT:VER? on its UART.",
    };
    return new UserError(`${why}. ${consequence[this.#stage]}`);
  }
}
