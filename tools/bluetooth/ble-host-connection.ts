import { UserError } from "../../hosts/desktop/base/errors.js";
import { AttError, propertiesOf, type AskPasskey, type Connection, type GattService } from "./central.js";
import type { Characteristic, Done, GattConnection, Paired, Service } from "./library.js";
import { answerOn, endOf, LinkState, PAIRING_MS } from "./waiting.js";
import { plainUuid } from "./uuids.js";

/** The outcome of each pairing, by the module's address. */
export type Bonds = Map<string, Paired>;

const KEYBOARD_ONLY = 0x02;
/** By the Security Manager's reason code. */
const PAIRING_FAILURES: Readonly<Record<number, string>> = {
  0x04: "the passkey is wrong",
  0x05: "the module takes no new pairing: send it AT:PAIR-1",
  0x09: "the module makes phones wait after a wrong passkey: try again later",
};

export class BleHostConnection implements Connection {
  readonly services: GattService[] = [];
  readonly ended: AbortSignal;
  readonly #state: LinkState<Characteristic>;

  constructor(
    private readonly link: GattConnection,
    controllerFailed: AbortSignal,
    private readonly bonds: Bonds,
  ) {
    this.#state = new LinkState(controllerFailed);
    this.ended = this.#state.ended;
    link.once("disconnect", () => this.#state.end());
  }

  get mtu(): number {
    return this.link.gatt.currentMtu;
  }

  /** Ends the link if it fails. */
  async discover(): Promise<void> {
    const { gatt } = this.link;
    try {
      await answerOn(this.ended, (done) => gatt.exchangeMtu(done));
      for (const service of await answerOn<Service[]>(this.ended, (done) => gatt.discoverAllPrimaryServices(done))) {
        const found = await answerOn<Characteristic[]>(this.ended, (done) => service.discoverCharacteristics(done));
        const characteristics = found.map((characteristic) => {
          const uuid = plainUuid(characteristic.uuid);
          this.#state.characteristics.set(uuid, characteristic);
          return { uuid, properties: propertiesOf((property) => characteristic.properties[property]) };
        });
        this.services.push({ uuid: plainUuid(service.uuid), characteristics });
      }
    } catch (error) {
      await this.disconnect();
      throw error;
    }
  }

  read(uuid: string): Promise<Uint8Array> {
    return answerOn(this.ended, (done, fail) => {
      this.#state.find(uuid).read((status, value) => (status ? fail(new AttError(uuid, status)) : done(value)));
    });
  }

  write(uuid: string, bytes: Uint8Array): Promise<void> {
    return this.#request(uuid, (characteristic, done) => characteristic.write(Buffer.from(bytes), done));
  }

  writeWithoutResponse(uuid: string, bytes: Uint8Array): Promise<void> {
    return answerOn(this.ended, (done) => this.#state.find(uuid).writeWithoutResponse(Buffer.from(bytes), done));
  }

  subscribe(uuid: string, notified: (bytes: Uint8Array) => void): Promise<void> {
    return this.#request(uuid, (characteristic, done) => {
      characteristic.removeAllListeners("change").on("change", (bytes: Buffer) => notified(bytes));
      characteristic.writeCCCD(true, false, done);
    });
  }

  async pair(askPasskey: AskPasskey): Promise<void> {
    const { smp, peerAddress } = this.link;
    const bond = this.bonds.get(peerAddress);
    if (bond) {
      smp.setAvailableLtk(bond.rspLtk, bond.rspRand, bond.rspEdiv, bond.mitm, bond.sc);
      const status = await answerOn<number>(this.ended, (done) => smp.once("encrypt", done).startEncryption());
      if (status === 0) return;
    }
    const paired = await answerOn<Paired>(
      this.ended,
      (done, fail) => {
        smp.once("passkeyExchange", (_model: number, _shown: unknown, type: (digits: string) => void) => {
          askPasskey(this.ended).then(type).catch(fail);
        });
        smp.once("pairingFail", (reason: number) => {
          fail(new UserError(`pairing failed: ${PAIRING_FAILURES[reason] ?? `reason ${reason}`}`));
        });
        smp.once("pairingComplete", done).sendPairingRequest({ ioCap: KEYBOARD_ONLY, mitm: true, sc: true });
      },
      PAIRING_MS,
    );
    this.bonds.set(peerAddress, paired);
  }

  async disconnect(): Promise<void> {
    if (!this.ended.aborted) this.link.disconnect();
    await endOf(this.ended);
  }

  async #request(uuid: string, start: (characteristic: Characteristic, done: Done) => void): Promise<void> {
    const status = await answerOn<number>(this.ended, (done) => start(this.#state.find(uuid), done));
    if (status) throw new AttError(uuid, status);
  }
}
