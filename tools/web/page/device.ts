// Finds a module through the browser's chooser, and connects to it.
import { messageOf, UserError } from "../../../hosts/desktop/base/errors.js";
import type { Connection } from "../../bluetooth/central.js";
import { fullUuid, ServiceUuid } from "../../bluetooth/uuids.js";
import { within } from "../../bluetooth/waiting.js";
import { WebConnection } from "./web-connection.js";

const RETRY_MS = 500;

/** Undefined if the user picks none. It has to be called from a click. */
export async function chooseDevice(bluetooth: Bluetooth): Promise<BluetoothDevice | undefined> {
  try {
    return await bluetooth.requestDevice({
      filters: [{ services: [fullUuid(ServiceUuid.uart)] }],
      optionalServices: [ServiceUuid.battery, ServiceUuid.bootloader].map(fullUuid),
    });
  } catch (error) {
    // A missing adapter gives an error of the same name, so only the words tell them apart.
    if (/cancel/i.test(messageOf(error))) return undefined;
    throw new UserError(`the browser cannot look for modules (${messageOf(error)})`);
  }
}

/** Undefined if the module does not advertise in time, or once `stop` is aborted. May throw `LinkLost`. */
export async function connectTo(
  { gatt }: BluetoothDevice,
  timeoutMs: number,
  stop: AbortSignal,
): Promise<Connection | undefined> {
  if (!gatt) throw new UserError("the browser does not let this page connect to the module");
  let wanted = true;
  // Some systems give up an attempt after seconds, and others never.
  const keepTrying = async (): Promise<true> => {
    while (wanted && !(await gatt.connect().catch(() => undefined))) {
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
    return true;
  };
  const connected = await within<true>(timeoutMs, stop, (done) => void keepTrying().then(done)).catch(() => false);
  wanted = false;
  if (!connected) {
    // This also ends an attempt that is still open.
    gatt.disconnect();
    return undefined;
  }
  const connection = new WebConnection(gatt);
  stop.addEventListener("abort", () => void connection.disconnect(), { signal: connection.ended });
  await connection.discover();
  return connection;
}
