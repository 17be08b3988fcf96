import * as check from "../../../hosts/desktop/api/checks.js";
import { CONNECT_OPTIONS, offerOf } from "../../../hosts/desktop/api/connecting.js";
import { PAIR_OPTIONS, pairingOffer } from "../../../hosts/desktop/api/pairing.js";
import type { ConnectOptions } from "../../../hosts/desktop/index.js";
import { inNextTask, type Attachment } from "../attachment.js";
import { Connection } from "./connection.js";
import { Failure } from "./failure.js";
import type { PairingAnswer, PhoneOptions } from "./options.js";
import { readAdvertisement, type Sighting } from "./sighting.js";

/** As long as Android tries. */
const CONNECT_TIMEOUT_US = 30_000_000;
/** How often the phone looks for a module that is silent. */
const LOOK_US = 20_000;

export const PHONE_OPTIONS = [...CONNECT_OPTIONS, "pair"] as const;

export interface Attempt {
  readonly connection: Promise<Connection>;
  cancel(): void;
}

/** The simulator's phone as an operating system offers it to apps: it scans, and it connects. */
export class Central {
  readonly #offer: ConnectOptions;
  readonly #answer: PairingAnswer | undefined;

  constructor(
    readonly attachment: Attachment,
    options: PhoneOptions,
    defaults: ConnectOptions,
  ) {
    this.#offer = offerOf(Object.fromEntries(CONNECT_OPTIONS.map((name) => [name, options[name] ?? defaults[name]])));
    const { pair = true } = options;
    if (pair === false) return;
    const known = [...PAIR_OPTIONS, "passkey"] as const;
    const { passkey, ...offer } = attachment.sim.warnings.options("pair", pair === true ? {} : pair, known);
    if (passkey !== undefined && typeof passkey !== "function") check.passkey(passkey);
    this.#answer = { ...pairingOffer(offer), passkey };
  }

  /** Reports each advertising event that the phone hears. Returns a function that ends the scan. */
  scan(heard: (sighting: Sighting) => void): () => void {
    const { attachment } = this;
    const { sim } = attachment;
    let scanning = true;
    let cancel: () => void;
    const listen = (): void => {
      const us = sim.drive(({ air, clock }) => air.nextAdvertisingEvent - clock.now);
      cancel = attachment.after(us < Infinity ? us : LOOK_US, () => {
        const [advertisement, { stalled, rssi }] = [sim.phone.scan(), sim.drive(({ air }) => air)];
        if (us < Infinity && advertisement && !stalled) {
          inNextTask(() => scanning && !attachment.closed && heard(readAdvertisement(advertisement, rssi)));
        }
        listen();
      });
    };
    listen();
    attachment.expectTime();
    return () => {
      scanning = false;
      cancel();
    };
  }

  /** Connects as soon as the module with that address advertises. */
  connect(address: string, timeoutUs = CONNECT_TIMEOUT_US): Attempt {
    const { attachment } = this;
    const { sim } = attachment;
    let cancel = (): void => {};
    const connection = new Promise<Connection>((resolve, reject) => {
      if (attachment.closed) throw new Failure("ended", "the simulator is closed");
      let asked = false;
      const stops: (() => void)[] = [];
      const stop = (): void => stops.splice(0).forEach((undo) => undo());
      const fail = (error: unknown): void => {
        if (!stops.length) return;
        stop();
        if (asked && !attachment.closed && sim.drive(({ phone }) => phone.state !== "idle")) sim.phone.disconnect();
        reject(error);
      };
      const ask = (): void => {
        const seen = sim.drive(({ air }) => !air.link && !air.connecting && air.scan());
        if (!seen || !seen.connectable || seen.address !== address)
          return void stops.push(attachment.after(LOOK_US, ask));
        try {
          sim.phone.connect(this.#offer);
          asked = true;
        } catch (error) {
          fail(error);
        }
      };
      const connected = (): void => {
        if (!asked) return;
        stop();
        const made = new Connection(attachment, this.#answer);
        cancel = () => {
          reject(new Failure("cancelled", "connecting was cancelled"));
          made.end();
        };
        made.settle().then(() => {
          cancel = () => {};
          resolve(made);
        }, reject);
      };

      cancel = () => fail(new Failure("cancelled", "connecting was cancelled"));
      stops.push(
        sim.on("connected", connected),
        sim.on("close", () => fail(new Failure("ended", "the simulator is closed"))),
        attachment.after(timeoutUs, () => fail(new Failure("timeout", "the module did not advertise in time"))),
      );
      ask();
      attachment.expectTime();
    });
    return { connection, cancel: () => cancel() };
  }
}
