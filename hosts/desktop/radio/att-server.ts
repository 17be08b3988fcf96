import {
  MAX_WRITE_BYTES,
  type Property,
  type RadioListener,
  type SecurityLevel,
  WRITE_LATER,
} from "../../../modules/board.js";
import { discover, type Outcome } from "./att-discovery.js";
import type { Attribute, AttributeTable } from "./attributes.js";
import { Att, ATT_HEADER_BYTES, AttError, DEFAULT_MTU, join, readU16, u16 } from "./pdu.js";

const COMMAND_FLAG = 0x40;
const EMPTY = new Uint8Array();

type Writable = Attribute & { kind: "value" | "configuration" };

export interface Served {
  readonly table: AttributeTable;
  readonly listener: RadioListener;
  /** The level that the firmware's services need. */
  readonly level: SecurityLevel;
}

/** The module's end of the attribute protocol, for one link. */
export class AttServer {
  mtu = DEFAULT_MTU;
  /** The level that the link has reached. */
  level: SecurityLevel = 0;
  /** By the firmware's ids. */
  readonly subscribed = new Set<number>();
  #mtuExchanged = false;
  #prepared: { attribute: Writable; value: Uint8Array; error: number } | undefined;
  readonly #written = new Uint8Array(MAX_WRITE_BYTES);

  constructor(
    private readonly served: Served,
    private readonly ownMtu: number,
    private readonly send: (pdu: Uint8Array) => void,
  ) {}

  /** Returns "later" if the firmware has put a write off. Nothing has changed then, so it can be given again. */
  receive(pdu: Uint8Array): "later" | undefined {
    const opcode = pdu[0];
    if (opcode === Att.writeCommand && pdu.length <= this.mtu) {
      return this.#write(pdu, "writeWithoutResponse") === WRITE_LATER ? "later" : undefined;
    }
    // Odd opcodes are responses and notifications, which a server does not answer.
    if (!pdu.length || opcode & COMMAND_FLAG || opcode & 1 || opcode === Att.confirmation) return;

    const before = this.mtu;
    const outcome = pdu.length > this.mtu ? AttError.invalidPdu : this.#serve(pdu);
    if (outcome === WRITE_LATER) return "later";
    if (typeof outcome !== "number") this.send(join([opcode + 1], outcome));
    else {
      const handle = pdu.length < ATT_HEADER_BYTES || opcode === Att.exchangeMtu ? 0 : readU16(pdu, 1);
      this.send(join([Att.error, opcode], u16(handle), [outcome]));
    }
    if (this.mtu !== before) this.served.listener.mtuChanged(this.mtu);
  }

  #serve(request: Uint8Array): Outcome {
    switch (request[0]) {
      case Att.exchangeMtu:
        return request.length === 3 ? this.#exchangeMtu(readU16(request, 1)) : AttError.invalidPdu;
      case Att.findInformation:
      case Att.findByTypeValue:
      case Att.readByType:
      case Att.readByGroupType:
        return discover(request, this.served.table, this.mtu, (attribute) => this.#valueOf(attribute));
      case Att.read:
        return request.length === 3 ? this.#read(readU16(request, 1), 0) : AttError.invalidPdu;
      case Att.readBlob:
        return request.length === 5 ? this.#read(readU16(request, 1), readU16(request, 3)) : AttError.invalidPdu;
      case Att.write:
        return this.#write(request, "write");
      case Att.prepareWrite:
        return request.length >= 5 ? this.#prepare(request) : AttError.invalidPdu;
      case Att.executeWrite:
        return request.length === 2 ? this.#execute(request[1] === 1) : AttError.invalidPdu;
      default:
        return AttError.requestNotSupported;
    }
  }

  #exchangeMtu(offered: number): Outcome {
    if (!this.#mtuExchanged) this.mtu = Math.max(DEFAULT_MTU, Math.min(offered, this.ownMtu));
    this.#mtuExchanged = true;
    return join(u16(this.ownMtu));
  }

  #valueOf(attribute: Attribute): Outcome {
    if (attribute.kind === "fixed") return attribute.value;
    if (this.level < this.served.level) return AttError.insufficientAuthentication;
    if (attribute.kind === "configuration") return join(u16(this.subscribed.has(attribute.id) ? 1 : 0));
    return attribute.properties.includes("read") ? this.served.listener.read(attribute.id) : AttError.readNotPermitted;
  }

  #read(handle: number, offset: number): Outcome {
    const attribute = this.served.table.at(handle);
    const value = attribute ? this.#valueOf(attribute) : AttError.invalidHandle;
    if (typeof value === "number") return value;
    return offset > value.length ? AttError.invalidOffset : value.subarray(offset, offset + this.mtu - 1);
  }

  #writable(request: Uint8Array, property: Property): Writable | number {
    if (request.length < ATT_HEADER_BYTES) return AttError.invalidPdu;
    const attribute = this.served.table.at(readU16(request, 1));
    if (!attribute) return AttError.invalidHandle;
    if (attribute.kind === "fixed") return AttError.writeNotPermitted;
    if (this.level < this.served.level) return AttError.insufficientAuthentication;
    // Some stacks subscribe with a write command.
    const allowed = attribute.kind === "configuration" || attribute.properties.includes(property);
    return allowed ? attribute : AttError.writeNotPermitted;
  }

  #write(request: Uint8Array, property: Property): Outcome {
    const attribute = this.#writable(request, property);
    if (typeof attribute === "number") return attribute;
    return this.#store(attribute, request.subarray(ATT_HEADER_BYTES), property === "write");
  }

  #store({ kind, id }: Writable, value: Uint8Array, acknowledged: boolean): Outcome {
    if (kind === "value") {
      if (value.length > MAX_WRITE_BYTES) return AttError.invalidLength;
      this.#written.set(value);
      return this.served.listener.written(id, this.#written, value.length, acknowledged) || EMPTY;
    }
    if (value.length !== 2) return AttError.invalidLength;
    const on = (value[0] & 1) === 1;
    if (on) this.subscribed.add(id);
    else this.subscribed.delete(id);
    this.served.listener.subscribed(id, on);
    return EMPTY;
  }

  /** One value at a time, from its start and without holes. */
  #prepare(request: Uint8Array): Outcome {
    const attribute = this.#writable(request, "write");
    if (typeof attribute === "number") return attribute;
    const prepared = (this.#prepared ??= { attribute, value: EMPTY, error: 0 });
    if (prepared.attribute !== attribute) return AttError.prepareQueueFull;

    const part = request.subarray(5);
    if (readU16(request, 3) !== prepared.value.length) prepared.error ||= AttError.invalidOffset;
    else if (prepared.value.length + part.length > MAX_WRITE_BYTES) prepared.error ||= AttError.invalidLength;
    else prepared.value = join(prepared.value, part);
    return request.subarray(1);
  }

  #execute(commit: boolean): Outcome {
    const prepared = this.#prepared;
    const outcome =
      prepared && commit ? prepared.error || this.#store(prepared.attribute, prepared.value, true) : EMPTY;
    if (outcome !== WRITE_LATER) this.#prepared = undefined;
    return outcome;
  }
}
