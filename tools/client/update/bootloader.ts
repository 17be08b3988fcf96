// The host's side of the bootloader protocol, over any link to a module in OTA mode.
import { Command, decodePacket, encodePacket, Status, uint16At } from "../../../modules/update/packet.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { Cyacd } from "../../images/cyacd.js";
import { hex } from "../../../hosts/desktop/base/numbered-lines.js";

/** The bootloader characteristic, subscribed to. A packet holds up to 138 bytes: at a small MTU, a long write. */
export interface BootloaderLink {
  /** Writes with response, and gives the notification that answers. */
  exchange(packet: Uint8Array): Promise<Uint8Array>;
  /** Writes with response a packet that no notification answers. */
  send(packet: Uint8Array): Promise<void>;
}

/** The module will not take this file, so trying again is of no use. */
export class Refusal extends UserError {}

const REASONS: Readonly<Record<number, string>> = {
  [Status.flashFailed]: "its flash failed",
  [Status.badData]: "it is not in OTA mode",
  [Status.badRow]: "the image does not fit",
  [Status.invalidImage]: "it is not signed with the module's key, or the module's firmware was built with no key",
};

/**
 * Sends a whole file, and ends with Exit, on which the module restarts and installs it. After a `Refusal` it sends
 * Exit too, which returns the module to its old firmware. What the link throws is passed on.
 */
export async function sendImage(
  link: BootloaderLink,
  file: Cyacd,
  onProgress: (rowsSent: number, rows: number) => void,
): Promise<void> {
  const exit = encodePacket(Command.exit, [], file.checksumType);
  try {
    await stage(link, file, onProgress);
  } catch (error) {
    // The refusal matters more than a link lost after it.
    if (error instanceof Refusal) await link.send(exit).catch(() => undefined);
    throw error;
  }
  await link.send(exit);
}

async function stage(
  link: BootloaderLink,
  { siliconId, checksumType, rows }: Cyacd,
  onProgress: (rowsSent: number, rows: number) => void,
): Promise<void> {
  async function ask(command: number, payload: number[], replyBytes = 0): Promise<Uint8Array> {
    const bytes = await link.exchange(encodePacket(command, payload, checksumType));
    const reply = decodePacket(bytes, bytes.length, checksumType);
    if (typeof reply !== "number" && reply.code !== Status.success) {
      throw new Refusal(`the module refused the update: ${REASONS[reply.code] ?? `status 0x${hex(reply.code, 2)}`}`);
    }
    if (typeof reply === "number" || reply.payload.length < replyBytes) {
      throw new Refusal(`the module's reply to command 0x${hex(command, 2)} is malformed`);
    }
    return reply.payload;
  }

  const moduleId = Buffer.from(await ask(Command.enter, [], 4)).readUInt32LE();
  if (moduleId !== siliconId) {
    const ids = `its silicon ID is ${hex(siliconId, 8)}, and the module's ${hex(moduleId, 8)}`;
    throw new Refusal(`the file is for another target: ${ids}`);
  }
  const lastRow = uint16At(await ask(Command.getFlashSize, [0], 4), 2);
  if (rows.some(({ row }) => row > lastRow)) throw new Refusal("the image does not fit the module's flash");

  // Verify Row would double the time and add nothing: the module reads each row back, and the signature covers all.
  onProgress(0, rows.length);
  for (const [index, { array, row, data }] of rows.entries()) {
    await ask(Command.programRow, [array, row, row >> 8, ...data]);
    onProgress(index + 1, rows.length);
  }
  await ask(Command.verifyChecksum, []);
}
