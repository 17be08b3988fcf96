import { load, type GattConnection, type Manager, type Report } from "../../bluetooth/library.js";
import { Transport } from "../../bluetooth/transport.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { quote } from "../../../hosts/desktop/base/quote.js";
import { fullUuid, ModuleLink, UART_SERVICE } from "./module-connection.js";

/** Time to hear a few advertising events of each module, at the factory's interval. */
const SURVEY_MS = 1500;
/** 7.5 to 15 ms, and a timeout of 4 s. */
const PARAMETERS = { connIntervalMin: 6, connIntervalMax: 12, connLatency: 0, supervisionTimeout: 400 };

export interface Device {
  readonly name: string;
  /** Upper case, with colons. */
  readonly address: string;
  readonly addressType: string;
}

export type Choice = Partial<Pick<Device, "name" | "address">>;

export function describeDevice({ name, address }: Device): string {
  return `${quote(name)} at ${address}`;
}

/** A BLE host stack on a controller, which finds modules and connects to them. */
export class Central {
  private constructor(
    private readonly transport: Transport,
    private readonly manager: Manager,
  ) {}

  static async open(controller: string): Promise<Central> {
    const { BleManager } = load("ble-host");
    const transport = new Transport(controller);
    const outcome = await transport.answer<Manager | Error>((done) => {
      BleManager.create(transport, {}, (error, manager) => done(error ?? manager));
    });
    if (!(outcome instanceof Error)) return new Central(transport, outcome);
    transport.fail(outcome.message);
    throw transport.failed.reason;
  }

  /** Finds the one module that fits. */
  async find({ name, address }: Choice, timeoutMs: number): Promise<Device> {
    const heard = new Map<string, Device>();
    const fits = (device: Device): boolean =>
      device.name === (name ?? device.name) && device.address === (address ?? device.address);
    const scanner = this.manager.startScan({ activeScan: false });
    const found = await this.transport.within<Device>(timeoutMs, (done) => {
      scanner.on("report", ({ connectable, address, addressType, parsedDataItems }: Report) => {
        if (!connectable || !parsedDataItems.serviceUuids?.includes(fullUuid(UART_SERVICE))) return;
        const device = { name: parsedDataItems.localName ?? "", address, addressType };
        heard.set(address, device);
        if (fits(device)) done(device);
      });
    });
    // Modules leave the factory with one name, so another may be about to answer to it.
    if (found && !address) await this.transport.within(SURVEY_MS, () => undefined);
    scanner.stopScan();

    const fitting = [...heard.values()].filter(fits);
    if (fitting.length === 1 && (name ?? address) !== undefined) return fitting[0];
    const listed = (fitting.length ? fitting : [...heard.values()]).map((device) => `\n  ${describeDevice(device)}`);
    if (fitting.length)
      throw new UserError(`choose a module with ${name ? "" : "--name or "}--address:${listed.join("")}`);
    const missing = `no ${listed.length ? "such " : ""}module was heard in ${timeoutMs / 1000} s`;
    const hint = listed.length ? `In range:${listed.join("")}` : "One that is connected does not advertise.";
    throw new UserError(`${missing}. ${hint}`);
  }

  /** Undefined if the module does not advertise in time, after which only `close` is left. */
  connect({ address, addressType }: Device, timeoutMs: number): Promise<ModuleLink | undefined> {
    return this.transport.within<ModuleLink>(timeoutMs, (done) => {
      const connected = (connection: GattConnection): void => done(new ModuleLink(this.transport, connection));
      this.manager.connect(addressType, address, PARAMETERS, connected);
    });
  }

  close(): void {
    this.transport.close();
    // The stack clears its timers when it hears this, and reports it as an error.
    this.manager.on("error", () => undefined);
    this.transport.emit("close");
  }
}
