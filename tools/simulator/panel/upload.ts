import { messageOf, UserError } from "../../../hosts/desktop/base/errors.js";
import type { Observation } from "../../../hosts/desktop/base/events.js";
import { Uuid } from "../../bluetooth/uuids.js";
import type { Session } from "../session/session.js";
import { sendImage } from "../../client/update/bootloader.js";
import type { BootloaderLink } from "../../client/update/dialogue.js";
import { parseCyacd, type Cyacd } from "../../images/cyacd.js";
import { checkLinkIsFree } from "./actions.js";
import type { UpdateStatus } from "./protocol.js";

const ANSWER_US = 30_000_000;
const INSTALL_US = 120_000_000;

/** A firmware update by the simulator's phone: into OTA mode, the transfer, and the wait for the new firmware. */
export class Update {
  status: UpdateStatus | undefined;
  /** What the step under way has seen, of the few events that matter to it. */
  #seen: Observation[] = [];

  constructor(private readonly session: Session) {}

  /** Throws a `UserError` if it cannot begin. From then on, `status` tells. */
  start(text: string): void {
    if (this.status?.state === "running") throw new UserError("an update is under way");
    const file = parseCyacd(text);
    checkLinkIsFree(this.session);
    const firmware = this.session.world.module.snapshot();
    if (this.session.world.phone.state !== "connected" || !firmware) throw new UserError("the phone is not connected");
    if (this.session.app.locked) throw new UserError("pair the phone first");
    if (!firmware.verified) throw new UserError("give the verify code first");

    const stopObserving = this.session.world.observers.add((event) => matters(event) && this.#seen.push(event));
    this.#run(file, firmware.otaMode)
      .then((text) => (this.status = { state: "done", text, progress: 1 }))
      .catch((error: unknown) => (this.status = { state: "failed", text: messageOf(error), progress: 0 }))
      .finally(stopObserving);
  }

  async #run(file: Cyacd, inOtaMode: boolean): Promise<string> {
    const { phone, module } = this.session.world;
    this.#report("entering OTA mode", 0);
    if (!inOtaMode) {
      // The app reconnects by itself, and secures the link with its bond.
      this.#act(() => phone.write(Uuid.otaSwitch, Buffer.from("bootloader"), false));
      const back = (): boolean => this.#saw("disconnected") && this.session.app.ready;
      await this.#until(back, "the module did not come back in OTA mode");
    }
    await this.#request("written", () => phone.subscribe(Uuid.bootloader, true));
    await sendImage(this.#link, file, (sent, rows) => this.#report(`sending row ${sent} of ${rows}`, sent / rows));

    this.#report("installing", 1);
    const running = (): boolean => this.#saw("boot") && Boolean(module.snapshot()?.state);
    await this.#until(running, "the module did not start again", INSTALL_US);
    const warning = this.#seen.findLast((event) => event.e === "warning");
    if (warning) throw new UserError(warning.message);
    const firmware = module.snapshot();
    if (!firmware || firmware.otaMode) throw new UserError("the module did not leave OTA mode");
    return `updated: the module runs version ${firmware.version}`;
  }

  readonly #link: BootloaderLink = {
    exchange: async (packet) => {
      await this.#request("notify", () => this.session.world.phone.write(Uuid.bootloader, packet, true));
      return this.#seen.find((event) => event.e === "notify")?.bytes ?? new Uint8Array();
    },
    // The restart may come before the response, and is waited for in its place.
    send: async (packet) => this.#act(() => this.session.world.phone.write(Uuid.bootloader, packet, true)),
    stream: async (bytes, withResponse) => {
      const write = (): void => this.session.world.phone.write(Uuid.toHost, bytes, withResponse);
      return withResponse ? this.#request("written", write, Uuid.toHost) : this.#act(write);
    },
  };

  async #request(answer: "written" | "notify", ask: () => void, uuid: string = Uuid.bootloader): Promise<void> {
    this.#act(ask);
    await this.#until(() => this.#saw(answer, uuid) || this.#saw("disconnected"), "the module did not answer");
    if (this.#saw("disconnected")) throw new UserError("the link was lost: choose the file again to start over");
  }

  #act(action: () => void): void {
    this.session.pacer.act(() => {
      this.#seen = [];
      action();
    });
  }

  #saw(name: Observation["e"], uuid?: string): boolean {
    return this.#seen.some((event) => event.e === name && (!uuid || ("uuid" in event && event.uuid === uuid)));
  }

  #until(done: () => boolean, otherwise: string, us = ANSWER_US): Promise<void> {
    const { world, pacer } = this.session;
    const deadline = world.clock.now + us;
    return new Promise((resolve, reject) => {
      const stop = pacer.add(() => {
        if (done()) resolve();
        else if (world.clock.now > deadline) reject(new UserError(otherwise));
        else return undefined;
        stop();
        return undefined;
      });
    });
  }

  #report(text: string, progress: number): void {
    this.status = { state: "running", text, progress };
  }
}

function matters(event: Observation): boolean {
  if (event.e === "notify") return event.uuid === Uuid.bootloader;
  return ["written", "disconnected", "boot", "warning"].includes(event.e);
}
