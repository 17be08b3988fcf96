// The ATT requests that search a range of handles.

import { PRIMARY_SERVICE, type Attribute, type AttributeTable } from "./attributes.js";
import { Att, AttError, join, readU16, u16, uuidBytes, uuidText } from "./pdu.js";

/** The body of a response, or an error code. */
export type Outcome = Uint8Array | number;

const RANGE_END = 5;

export function discover(
  request: Uint8Array,
  table: AttributeTable,
  mtu: number,
  read: (attribute: Attribute) => Outcome,
): Outcome {
  if (!wellFormed(request)) return AttError.invalidPdu;
  const [first, last] = [readU16(request, 1), readU16(request, 3)];
  if (first === 0 || first > last) return AttError.invalidHandle;
  const range = table.attributes.slice(first - 1, last);
  const ofType = (type: string): Attribute[] => range.filter((attribute) => attribute.type === type);
  const services = range.filter((found) => found.kind === "fixed").filter(({ type }) => type === PRIMARY_SERVICE);

  switch (request[0]) {
    case Att.findInformation: {
      const entries = range.map(({ handle, type }) => join(u16(handle), uuidBytes(type)));
      return list(entries, mtu, (length) => [length === 4 ? 1 : 2]);
    }
    case Att.findByTypeValue: {
      if (uuidText(request.subarray(RANGE_END, RANGE_END + 2)) !== PRIMARY_SERVICE) return AttError.attributeNotFound;
      const wanted = uuidText(request.subarray(RANGE_END + 2));
      const found = services.filter(({ value }) => uuidText(value) === wanted);
      const entries = found.map(({ handle, groupEnd }) => join(u16(handle), u16(groupEnd)));
      return list(entries, mtu, () => []);
    }
    case Att.readByGroupType: {
      if (uuidText(request.subarray(RANGE_END)) !== PRIMARY_SERVICE) return AttError.unsupportedGroupType;
      const entries = services.map(({ handle, groupEnd, value }) => join(u16(handle), u16(groupEnd), value));
      return list(entries, mtu, (length) => [length]);
    }
    default: {
      const entries = [];
      for (const attribute of ofType(uuidText(request.subarray(RANGE_END)))) {
        const value = read(attribute);
        if (typeof value !== "number") entries.push(join(u16(attribute.handle), value.subarray(0, mtu - 4)));
        else if (entries.length) break;
        else return value;
      }
      return list(entries, mtu, (length) => [length]);
    }
  }
}

function wellFormed(request: Uint8Array): boolean {
  const rest = request.length - RANGE_END;
  if (request[0] === Att.findInformation) return rest === 0;
  if (request[0] === Att.findByTypeValue) return rest >= 2;
  return rest === 2 || rest === 16;
}

/** As many of the first entries as fit and have one length. */
function list(entries: Uint8Array[], mtu: number, header: (entryLength: number) => number[]): Outcome {
  if (!entries.length) return AttError.attributeNotFound;
  const { length } = entries[0];
  const head = header(length);
  const fitting = entries.slice(0, Math.floor((mtu - 1 - head.length) / length));
  const other = fitting.findIndex((entry) => entry.length !== length);
  return join(head, ...(other < 0 ? fitting : fitting.slice(0, other)));
}
