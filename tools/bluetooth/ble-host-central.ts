// The central on ble-host, a whole host stack in JavaScript, which has a controller to itself.
import { BleHostConnection, type Bonds } from "./ble-host-connection.js";
import { type Central, type Connection, type Device } from "./central.js";
import { loadForgetfulBleHost, type GattConnection, type Manager, type Report } from "./library.js";
import { Transport } from "./transport.js";
import { plainUuid } from "./uuids.js";

/** 7.5 to 15 ms, and a timeout of 4 s. */
const PARAMETERS = { connIntervalMin: 6, connIntervalMax: 12, connLatency: 0, supervisionTimeout: 400 };

export class BleHostCentral implements Central {
  readonly #bonds: Bonds = new Map();

  private constructor(
    private readonly transport: Transport,
    private readonly manager: Manager,
  ) {}

  static async open(controller: string): Promise<Central> {
    const { BleManager } = loadForgetfulBleHost();
    const transport = new Transport(controller);
    const outcome = await transport.answer<Manager | Error>((done) => {
      BleManager.create(transport, {}, (error, manager) => done(error ?? manager));
    });
    if (!(outcome instanceof Error)) return new BleHostCentral(transport, outcome);
    transport.fail(outcome.message);
    throw transport.failed.reason;
  }

  async scan(ms: number, heard: (device: Device) => unknown): Promise<void> {
    const scanner = this.manager.startScan({ activeScan: true });
    try {
      await this.transport.within<true>(ms, (done) => {
        scanner.on("report", (report: Report) => report.connectable && heard(deviceOf(report)) === true && done(true));
      });
    } finally {
      scanner.stopScan();
    }
  }

  async connect({ id, addressType = "public" }: Device, timeoutMs: number): Promise<Connection | undefined> {
    let attempt: { cancel(): void } | undefined;
    const connection = await this.transport.within<BleHostConnection>(timeoutMs, (done) => {
      attempt = this.manager.connect(addressType, id, PARAMETERS, (link: GattConnection) => {
        done(new BleHostConnection(link, this.transport.failed, this.#bonds));
      });
    });
    if (connection) await connection.discover();
    else attempt?.cancel();
    return connection;
  }

  close(): void {
    this.transport.close();
    // The stack clears its timers when it hears this, and reports it as an error.
    this.manager.on("error", () => undefined);
    this.transport.emit("close");
  }
}

function deviceOf({ address, addressType, rssi, rawDataItems, parsedDataItems }: Report): Device {
  const { localName: name = "", serviceUuids = [] } = parsedDataItems;
  return {
    id: address,
    address,
    addressType,
    name,
    services: serviceUuids.map(plainUuid),
    rssi,
    structures: rawDataItems,
  };
}
