import type { Writable } from "node:stream";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { parsePublicKey } from "../../../hosts/desktop/boot/pem-keys.js";
import { formatVersion } from "../../../hosts/desktop/boot/version.js";
import { describeDevice, findModule, parseDeviceId } from "../../bluetooth/find-module.js";
import { openCentral, type ControllerFlags } from "../../bluetooth/open-central.js";
import { parseCyacd } from "../../images/cyacd.js";
import { parseFile } from "../../images/files.js";
import { fromCyacd, imageIsSignedBy, type Image } from "../../images/image.js";
import { Interrupted } from "../clock.js";
import { passkeySource } from "../passkey.js";
import { STOP_SIGNALS } from "../signals.js";
import { checkVerifyCode } from "./module-connection.js";
import { Progress } from "./progress.js";
import { CONSEQUENCES, Update } from "./transfer.js";

export interface UpdateFlags extends ControllerFlags {
  readonly name?: string;
  readonly address?: string;
  readonly code?: string;
  readonly passkey?: string;
  readonly publicKey?: string;
  readonly force?: boolean;
  readonly timeout: string;
}

const ADVICE = { code: "give it with --code", force: "--force sends it all the same" };

/** Checks the flags and the whole file before it touches a controller. */
export async function updateCommand(path: string, flags: UpdateFlags, output: Writable): Promise<void> {
  const { name, code, force = false } = flags;
  if (code !== undefined) checkVerifyCode(code);
  const askPasskey = passkeySource(flags.passkey);
  const timeoutMs = Number(flags.timeout) * 1000;
  if (!(timeoutMs >= 1000 && timeoutMs <= 86_400_000)) throw new UserError("--timeout takes seconds, from 1 to 86400");
  const id = flags.address === undefined ? undefined : parseDeviceId(flags.address);
  const image = readImage(path, flags.publicKey);

  const progress = new Progress(output);
  progress.say(`${path}: version ${formatVersion(image.version)} for ${image.target}, ${image.bytes.length} bytes.`);
  if (flags.publicKey !== undefined) progress.say(`Its signature fits ${flags.publicKey}.`);
  const central = await openCentral(flags);
  let update: Update | undefined;
  let interrupted = false;
  // Closing the central fails whatever waits for it, so the work below ends at once.
  const interrupt = (): void => {
    interrupted = true;
    central.close();
  };
  for (const signal of STOP_SIGNALS) process.once(signal, interrupt);
  try {
    const device = await findModule(central, { name, id }, timeoutMs);
    progress.say(`Found ${describeDevice(device)}.`);
    const options = { image, code, askPasskey, force, timeoutMs, advice: ADVICE };
    update = new Update((ms) => central.connect(device, ms), progress, options);
    progress.say(await update.run());
  } catch (error) {
    throw interrupted ? new Interrupted(update?.consequence ?? CONSEQUENCES.started) : error;
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, interrupt);
    progress.endBar();
    if (!interrupted) central.close();
  }
}

function readImage(path: string, publicKeyPath: string | undefined): Image {
  const image = parseFile(path, (text) => fromCyacd(parseCyacd(text)));
  if (publicKeyPath !== undefined && !imageIsSignedBy(parseFile(publicKeyPath, parsePublicKey), image)) {
    throw new UserError(
      `${path}: its signature does not fit ${publicKeyPath}: another key signed it, or it was changed`,
    );
  }
  return image;
}
