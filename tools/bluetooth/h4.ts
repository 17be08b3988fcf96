// Cuts a stream of bytes into HCI packets. H4 has no way back into step, so a fault ends the stream.
import { UserError } from "../../hosts/desktop/base/errors.js";
import { ACL_HEADER_BYTES, PacketType } from "./hci-packets.js";

/** The other side has broken the protocol. */
export class Malformed extends UserError {}

interface Format {
  readonly headerBytes: number;
  bodyBytes(packet: Buffer): number;
}

const FORMATS: Record<number, Format> = {
  [PacketType.command]: { headerBytes: 4, bodyBytes: (packet) => packet[3] },
  [PacketType.acl]: { headerBytes: ACL_HEADER_BYTES, bodyBytes: (packet) => packet.readUInt16LE(3) },
  [PacketType.event]: { headerBytes: 3, bodyBytes: (packet) => packet[2] },
};

export class H4Reader {
  readonly #types: readonly number[];
  #rest = Buffer.alloc(0);

  constructor(
    private readonly sender: "host" | "controller",
    private readonly maxAclBytes = 0xffff,
  ) {
    this.#types = [sender === "host" ? PacketType.command : PacketType.event, PacketType.acl];
  }

  /** Gives each packet that `chunk` completes, with its type byte. Throws `Malformed` after those before a fault. */
  *push(chunk: Uint8Array): Generator<Buffer> {
    this.#rest = Buffer.concat([this.#rest, chunk]);
    for (let length = this.#nextLength(); length <= this.#rest.length; length = this.#nextLength()) {
      const packet = this.#rest.subarray(0, length);
      this.#rest = this.#rest.subarray(length);
      yield packet;
    }
  }

  /** Infinity until the header is whole. */
  #nextLength(): number {
    if (!this.#rest.length) return Infinity;
    const [type] = this.#rest;
    if (!this.#types.includes(type)) {
      throw new Malformed(`0x${type.toString(16).padStart(2, "0")} starts no H4 packet from an LE ${this.sender}`);
    }
    const { headerBytes, bodyBytes } = FORMATS[type];
    if (this.#rest.length < headerBytes) return Infinity;
    const length = bodyBytes(this.#rest);
    if (type === PacketType.acl && length > this.maxAclBytes) {
      throw new Malformed(`an ACL packet has ${length} bytes, where a buffer holds ${this.maxAclBytes}`);
    }
    return headerBytes + length;
  }
}
