import type { Writable } from "node:stream";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { parseCyacd } from "../../images/cyacd.js";
import { parseFile } from "../../images/files.js";
import { fromCyacd } from "../../images/image.js";
import { formatVersion } from "../../../hosts/desktop/boot/version.js";
import { Central, describeDevice } from "./central.js";
import { Progress } from "./progress.js";
import { Update } from "./transfer.js";

export interface UpdateFlags {
  readonly adapter?: string;
  readonly hci?: string;
  readonly name?: string;
  readonly address?: string;
  readonly code?: string;
  readonly timeout: string;
}

/** Checks the flags and the whole file before it touches a controller. */
export async function updateCommand(path: string, flags: UpdateFlags, output: Writable): Promise<void> {
  const { name, code } = flags;
  const controller = flags.adapter ?? flags.hci;
  if (controller === undefined) throw new UserError("name a Bluetooth controller: --adapter hci0, or --hci HOST:PORT");
  if (code !== undefined && !/^[0-9a-f]{4}$/i.test(code)) throw new UserError("a verify code is 4 hex digits");
  const timeoutMs = Number(flags.timeout) * 1000;
  if (!(timeoutMs >= 1000 && timeoutMs <= 86_400_000)) throw new UserError("--timeout takes seconds, from 1 to 86400");
  const address = flags.address === undefined ? undefined : parseAddress(flags.address);
  const image = parseFile(path, (text) => fromCyacd(parseCyacd(text)));

  const progress = new Progress(output);
  progress.say(`${path}: version ${formatVersion(image.version)} for ${image.target}, ${image.bytes.length} bytes.`);
  const central = await Central.open(controller);
  try {
    const device = await central.find({ name, address }, timeoutMs);
    progress.say(`Found ${describeDevice(device)}.`);
    await new Update(central, progress, { image, code, timeoutMs }).run(device);
  } finally {
    progress.endBar();
    central.close();
  }
}

function parseAddress(text: string): string {
  const digits = text.replace(/[:-]/g, "").toUpperCase();
  if (!/^[0-9A-F]{12}$/.test(digits)) throw new UserError("an address is 12 hex digits, with or without colons");
  return digits.replace(/..(?!$)/g, "$&:");
}
