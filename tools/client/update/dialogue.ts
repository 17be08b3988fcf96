// Commands to a module in OTA mode, and their replies.
import { decodePacket, encodePacket, Status, type ChecksumType, type Packet } from "../../../modules/update/packet.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { hex } from "../../../hosts/desktop/base/numbered-lines.js";

/** The bootloader characteristic, subscribed to. A packet holds up to 138 bytes: at a small MTU, a long write. */
export interface BootloaderLink {
  /** Writes with response, and gives the notification that answers. */
  exchange(packet: Uint8Array): Promise<Uint8Array>;
  /** Writes with response a packet that no notification answers. */
  send(packet: Uint8Array): Promise<void>;
  /** Writes to the data characteristic, 0x2B11. A link without this sends row by row. */
  stream?(bytes: Uint8Array, withResponse: boolean): Promise<void>;
}

/** The module will not take this file, so trying again is of no use. */
export class Refusal extends UserError {}

const REASONS: Readonly<Record<number, string>> = {
  [Status.flashFailed]: "its flash failed",
  [Status.badLength]: "bytes were lost on the way",
  [Status.badData]: "it is not in OTA mode",
  [Status.badRow]: "the image does not fit",
  [Status.invalidImage]: "it is not signed with the module's key, or the module's firmware was built with no key",
};

export function refusalFor(status: number): Refusal {
  return new Refusal(`the module refused the update: ${REASONS[status] ?? `status 0x${hex(status, 2)}`}`);
}

export class Dialogue {
  constructor(
    private readonly link: BootloaderLink,
    private readonly checksumType: ChecksumType,
  ) {}

  /** The reply, whatever its status. A success has at least `replyBytes` of payload. */
  async attempt(command: number, payload: readonly number[] = [], replyBytes = 0): Promise<Packet> {
    const bytes = await this.link.exchange(encodePacket(command, payload, this.checksumType));
    const reply = decodePacket(bytes, bytes.length, this.checksumType);
    if (typeof reply === "number" || (reply.code === Status.success && reply.payload.length < replyBytes)) {
      throw new Refusal(`the module's reply to command 0x${hex(command, 2)} is malformed`);
    }
    return reply;
  }

  /** The payload of a success. Any other status is a `Refusal`. */
  async ask(command: number, payload?: readonly number[], replyBytes?: number): Promise<Uint8Array> {
    const reply = await this.attempt(command, payload, replyBytes);
    if (reply.code !== Status.success) throw refusalFor(reply.code);
    return reply.payload;
  }
}
