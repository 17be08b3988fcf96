// Reads the frames on the air, whichever central has the link.
import type { AttributeTable } from "../../../hosts/desktop/radio/attributes.js";
import { Att, ATT_HEADER_BYTES, Channel, readU16 } from "../../../hosts/desktop/radio/pdu.js";

const PREPARE_HEADER_BYTES = 5;
const VALUE_CARRIERS: Readonly<Record<number, { verb: string; header: number }>> = {
  [Att.notification]: { verb: "notify", header: ATT_HEADER_BYTES },
  [Att.write]: { verb: "write", header: ATT_HEADER_BYTES },
  [Att.writeCommand]: { verb: "write", header: ATT_HEADER_BYTES },
  [Att.prepareWrite]: { verb: "write", header: PREPARE_HEADER_BYTES },
};
const NAMES: Readonly<Record<number, string>> = {
  [Att.error]: "error",
  [Att.exchangeMtu]: "MTU",
  [Att.exchangeMtu + 1]: "MTU",
  [Att.read]: "read",
  [Att.read + 1]: "value",
  [Att.write + 1]: "written",
  [Att.executeWrite]: "execute",
};

export interface Packet {
  readonly label: string;
  /** What it writes or notifies, and where. */
  readonly carried?: { readonly uuid: string; readonly value: Uint8Array; readonly offset: number };
}

export function readPacket(channel: number, pdu: Uint8Array, table: AttributeTable | undefined): Packet {
  if (channel !== Channel.att) return { label: channel === Channel.signalling ? "parameters" : "pairing" };
  const carrier = VALUE_CARRIERS[pdu[0]];
  const uuid = carrier && table?.at(readU16(pdu, 1))?.type;
  if (!uuid) return { label: NAMES[pdu[0]] ?? `ATT 0x${(pdu[0] ?? 0).toString(16).padStart(2, "0")}` };
  const offset = pdu[0] === Att.prepareWrite ? readU16(pdu, ATT_HEADER_BYTES) : 0;
  return {
    label: `${carrier.verb} ${uuid.slice(0, 8)}`,
    carried: { uuid, value: pdu.subarray(carrier.header), offset },
  };
}
