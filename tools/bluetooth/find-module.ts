// Finds the module that the user means, among those in range.
import { UserError } from "../../hosts/desktop/base/errors.js";
import { quote } from "../../hosts/desktop/base/quote.js";
import type { Central, Device } from "./central.js";
import { ServiceUuid } from "./uuids.js";

/** Time to hear a few advertising events of each module, at the factory's interval. */
const SURVEY_MS = 1500;

export interface Choice {
  readonly name?: string | undefined;
  /** From `parseDeviceId`. */
  readonly id?: string | undefined;
}

/** An address in any usual spelling, or the identifier that macOS gives in its place, as `Device.id` has it. */
export function parseDeviceId(text: string): string {
  const digits = text.replace(/[:-]/g, "");
  if (/^[0-9a-f]{32}$/i.test(digits)) return digits.toLowerCase();
  if (/^[0-9a-f]{12}$/i.test(digits)) return digits.toUpperCase().replace(/..(?!$)/g, "$&:");
  throw new UserError("an address is 12 hex digits, with or without colons; macOS gives an identifier of 32 instead");
}

export function describeDevice({ name, id }: Device): string {
  return `${quote(name)} at ${id}`;
}

/** The one module that fits. With no choice made, or more than one that fits, it throws a list to choose from. */
export async function findModule(central: Central, { name, id }: Choice, timeoutMs: number): Promise<Device> {
  const heard = new Map<string, Device>();
  const fits = (device: Device): boolean => device.name === (name ?? device.name) && device.id === (id ?? device.id);
  const note = (device: Device): boolean =>
    device.services.includes(ServiceUuid.uart) && !!heard.set(device.id, device);

  await central.scan(timeoutMs, (device) => note(device) && fits(device));
  // Modules leave the factory with one name, so another may be about to answer to it.
  if (!id && [...heard.values()].some(fits)) await central.scan(SURVEY_MS, (device) => void note(device));

  const fitting = [...heard.values()].filter(fits);
  if (fitting.length === 1 && (name ?? id) !== undefined) return fitting[0];
  const list = (fitting.length ? fitting : [...heard.values()]).map((each) => `\n  ${describeDevice(each)}`).join("");
  if (fitting.length) throw new UserError(`choose a module with ${name ? "" : "--name or "}--address:${list}`);
  const hint = list ? `In range:${list}` : "One that is connected does not advertise.";
  throw new UserError(`no ${list ? "such " : ""}module was heard in ${timeoutMs / 1000} s. ${hint}`);
}
