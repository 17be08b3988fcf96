// The simulator's phone as the clients' BLE central, in virtual time.
import { AttError, LinkLost } from "../../../tools/bluetooth/central.js";
import { parseDeviceId } from "../../../tools/bluetooth/find-module.js";
import { ServiceUuid } from "../../../tools/bluetooth/uuids.js";

const OFFER = { intervalUs: 15_000, mtu: 247, dataLength: 251 };
const QUEUED_WRITES = 16;
const AD_NAME = 0x09;

/** Hears the modules on these desks. Time passes for all by the first one's clock. */
export class VirtualCentral {
  /** Each may change a packet of data, for a planted fault. */
  notified = (bytes) => bytes;
  written = (bytes) => bytes;
  /** As on macOS. */
  hidesAddresses = false;

  constructor(...desks) {
    this.desks = desks;
    this.clock = desks[0].clock;
  }

  async scan(ms, heard) {
    for (let waited = 0; waited < ms; waited += 100) {
      await this.clock.sleep(100);
      const devices = this.desks.map((desk) => this.#deviceOn(desk));
      if (devices.some((device) => device && heard(device) === true)) return;
    }
  }

  async connect({ desk }) {
    if (!desk.sim.phone.scan()) return undefined;
    desk.sim.phone.connect(OFFER);
    desk.sim.waitFor("connected");
    // As long as a discovery.
    await desk.clock.sleep(300);
    return this.#connection(desk);
  }

  close() {}

  #deviceOn(desk) {
    const seen = desk.sim.phone.scan();
    if (!seen) return undefined;
    const structures = [];
    for (let rest = Buffer.concat([seen.data, seen.scanResponse]); rest.length; rest = rest.subarray(1 + rest[0])) {
      structures.push({ type: rest[1], data: rest.subarray(2, 1 + rest[0]) });
    }
    const name = structures.find(({ type }) => type === AD_NAME).data.toString();
    const device = { desk, id: `device ${this.desks.indexOf(desk)}`, name, services: ["2b00"], rssi: -60 };
    const address = parseDeviceId(seen.address);
    return this.hidesAddresses ? device : { ...device, address, addressType: seen.addressType, structures };
  }

  #connection({ sim, clock, isOriginal }) {
    const end = new AbortController();
    const listening = [sim.on("disconnected", () => (end.abort(), listening.forEach((stop) => stop())))];
    const phone = () => {
      if (end.signal.aborted) throw new LinkLost("the link was lost");
      return sim.phone;
    };
    const demand = (uuid, status) => {
      if (status) throw new AttError(uuid, status);
    };
    return {
      mtu: sim.drive((world) => world.phone.mtu),
      services: sim.phone.gatt().filter(({ uuid }) => !isOriginal || uuid !== ServiceUuid.bootloader),
      ended: end.signal,
      async read(uuid) {
        const { status, bytes } = phone().readAndWait(uuid);
        return (demand(uuid, status), bytes);
      },
      write: async (uuid, bytes) => demand(uuid, phone().writeAndWait(uuid, bytes)),
      writeWithoutResponse: async (uuid, bytes) => {
        while (sim.drive((world) => world.phone.queued) >= QUEUED_WRITES) await clock.sleep(5);
        phone().write(uuid, this.written(bytes));
      },
      subscribe: async (uuid, notified) => {
        const pass = (event) =>
          event.uuid === uuid && notified(uuid === "2b10" ? this.notified(event.bytes) : event.bytes);
        listening.push(sim.on("notify", pass));
        sim.takeEvents();
        phone().subscribe(uuid);
        demand(uuid, sim.waitFor("written").status);
      },
      async disconnect() {
        if (sim.drive((world) => world.phone.state) === "connected") sim.phone.disconnect();
        while (!end.signal.aborted) await clock.sleep(5);
      },
    };
  }
}
