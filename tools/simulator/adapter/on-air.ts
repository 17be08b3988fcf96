import type { Advertisement } from "../../../hosts/desktop/base/advertisement.js";
import type { CleanUp } from "../session/attachment.js";
import { messageOf, UserError } from "../../../hosts/desktop/base/errors.js";
import type { Session } from "../session/session.js";
import { hex } from "../../../hosts/desktop/base/numbered-lines.js";
import { parseAddress } from "../../../hosts/desktop/security/addresses.js";
import { load, type Connected, type Done, type Hci } from "../../bluetooth/library.js";
import { Relay, timingOf } from "./relay.js";
import { Transport } from "../../bluetooth/transport.js";

/** Disconnection Complete, Encryption Change, Hardware Error; Encryption Key Refresh Complete and the LE events. */
const EVENT_MASK = [0x0000_8090, 0x2000_8000] as const;
const CONNECTABLE = 0;
const RANDOM_ADDRESS = 1;
const NO_PEER = "00:00:00:00:00:00";
const GOODBYE_MS = 1000;

export async function goOnAir(session: Session, name: string): Promise<CleanUp> {
  const createHci = load("ble-host/lib/internal/adapter");
  // Keys and passkeys that repeat from run to run would protect nothing on real air.
  session.world.random.reseed();
  const transport = new Transport(name);
  const onAir = new OnAir(session, transport, createHci(transport));
  try {
    await onAir.start();
  } catch (error) {
    transport.close();
    throw error;
  }
  session.log.print(`Air    ${name}`);
  return () => onAir.stop();
}

/** A controller's public address is fixed and known to phones as the desktop's, so the module's goes out as random. */
function onAirAddress({ address }: Advertisement): string {
  const bytes = Buffer.from(address, "hex");
  bytes[0] |= 0xc0;
  return Array.from(bytes, (byte) => hex(byte, 2)).join(":");
}

function addressBytes(text: string, type: number): Uint8Array {
  return parseAddress(text.replaceAll(":", ""), type & RANDOM_ADDRESS ? "random" : "public");
}

/** Makes a controller advertise whenever the module does, and relays each phone that answers. */
class OnAir {
  #relay: Relay | undefined;
  #stale = false;
  #busy = false;
  #stopped = false;
  /** The address that the controller has, and the last that the console has told of. */
  #address = "";
  #announced = "";

  constructor(
    private readonly session: Session,
    private readonly transport: Transport,
    private readonly hci: Hci,
  ) {}

  async start(): Promise<void> {
    const { hci, transport, session } = this;
    await this.#command("Reset", (done) => hci.reset(done));
    await this.#command("Set Event Mask", (done) => hci.setEventMask(...EVENT_MASK, done));
    const leBuffers = await transport.answer<number>((done) => hci.leReadBufferSize((_, length) => done(length ?? 0)));
    if (!leBuffers) await this.#command("Read Buffer Size", (done) => hci.readBufferSize(done));

    session.world.observers.add(({ e }) => {
      if (e === "advertising" || e === "connected" || e === "disconnected") this.#refresh();
    });
    transport.failed.addEventListener("abort", () => this.#giveUp(transport.failed.reason));
  }

  /** A reset ends the advertising and any link. */
  async stop(): Promise<void> {
    this.#stopped = true;
    if (!this.transport.failed.aborted)
      await this.transport.within(GOODBYE_MS, (done) => this.hci.reset(done)).catch(() => undefined);
    this.transport.close();
  }

  #giveUp(error: unknown): void {
    if (this.#stopped) return;
    this.#stopped = true;
    console.error(`error: ${messageOf(error)}`);
    process.exitCode = 1;
    this.session.quit();
  }

  /** Brings the controller in line with the module, one change at a time. */
  #refresh(): void {
    this.#stale = true;
    if (this.#busy || this.#stopped) return;
    this.#busy = true;
    this.#catchUp().catch((error: unknown) => this.#giveUp(error));
  }

  async #catchUp(): Promise<void> {
    while (this.#stale && !this.#stopped) {
      // Some controllers refuse this when they are not advertising.
      await this.transport.answer<number>((done) => this.hci.leSetAdvertisingEnable(false, done));
      this.#stale = false;
      const { air } = this.session.world;
      const advertisement = air.scan();
      if (advertisement && !air.link && !this.#relay) await this.#advertise(advertisement);
    }
    this.#busy = false;
  }

  async #advertise(advertisement: Advertisement): Promise<void> {
    const { hci } = this;
    const address = onAirAddress(advertisement);
    const interval = advertisement.intervalUs / 625;
    const channels = advertisement.channels.reduce((bits, channel) => bits | (1 << (channel - 37)), 0);
    await this.#command("LE Set Random Address", (done) => hci.leSetRandomAddress(address, done));
    this.#address = address;
    await this.#command("LE Set Advertising Parameters", (done) => {
      hci.leSetAdvertisingParameters(interval, interval, CONNECTABLE, RANDOM_ADDRESS, 0, NO_PEER, channels, 0, done);
    });
    const data = Buffer.from(advertisement.data);
    await this.#command("LE Set Advertising Data", (done) => hci.leSetAdvertisingData(data, done));
    const response = Buffer.from(advertisement.scanResponse);
    await this.#command("LE Set Scan Response Data", (done) => hci.leSetScanResponseData(response, done));
    if (this.#relay || this.#stopped) return;
    await this.#command("LE Set Advertising Enable", (done) => hci.leSetAdvertisingEnable(true, done, this.#connected));
    if (address !== this.#announced) this.session.log.note(`on the air as ${(this.#announced = address)}`);
  }

  readonly #connected: Connected = (status, connection, _role, type, address, interval, latency, timeout) => {
    if (status) return this.#refresh();
    // Pairing mixes both addresses into its keys, so the module has to use those of the real link.
    const addresses = {
      address: addressBytes(address, type),
      moduleAddress: addressBytes(this.#address, RANDOM_ADDRESS),
    };
    const offer = { ...timingOf(interval, latency, timeout), ...addresses, packetsPerEvent: Infinity };
    this.session.pacer.act(() => {
      this.#relay = new Relay(this.session, this.hci, connection, offer, () => {
        this.#relay = undefined;
        this.#refresh();
      });
    });
  };

  async #command(name: string, send: (done: Done) => void): Promise<void> {
    const status = await this.transport.answer(send);
    if (!status) return;
    const who = `the Bluetooth controller at ${this.transport.name}`;
    throw new UserError(`${who} refused ${name}, with HCI status 0x${hex(status, 2)}`);
  }
}
