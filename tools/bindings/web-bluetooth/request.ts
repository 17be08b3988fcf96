// The options of requestDevice: what they must look like, and which advertisements they match.

import type { Sighting } from "../phone/sighting.js";
import { getService } from "./uuid.js";
import { bytesOf } from "./values.js";

const LONGEST_NAME_BYTES = 248;

type Test = (seen: Sighting) => boolean;

export interface DeviceRequest {
  readonly matches: Test;
  /** All that the page may use once the user has chosen. */
  readonly services: string[];
}

interface Options {
  filters?: Iterable<BluetoothLEScanFilter>;
  exclusionFilters?: Iterable<BluetoothLEScanFilter>;
  acceptAllDevices?: boolean;
  optionalServices?: Iterable<BluetoothServiceUUID>;
}

export function readRequest(options: Options | null | undefined): DeviceRequest {
  const { filters, exclusionFilters, acceptAllDevices, optionalServices = [] } = options ?? {};
  if ((filters !== undefined) === Boolean(acceptAllDevices)) {
    throw new TypeError("Either 'filters' should be present or 'acceptAllDevices' should be true, but not both.");
  }
  if (exclusionFilters && !filters) throw new TypeError("'exclusionFilters' member requires 'filters' to be present.");
  const wanted =
    filters === undefined ? [{ matches: () => true, services: [] }] : filled("filters", filters).map(readFilter);
  const excluded = exclusionFilters ? filled("exclusionFilters", exclusionFilters).map(readFilter) : [];
  return {
    matches: (seen) => wanted.some(({ matches }) => matches(seen)) && !excluded.some(({ matches }) => matches(seen)),
    services: [...wanted.flatMap(({ services }) => services), ...list(optionalServices).map(getService)],
  };
}

function readFilter({
  name,
  namePrefix,
  services,
  manufacturerData,
  serviceData,
}: BluetoothLEScanFilter): DeviceRequest {
  const uuids = services === undefined ? [] : filled("services", services).map(getService);
  const tests: Test[] = uuids.map((uuid) => (seen) => seen.services.includes(uuid));
  if ([name, namePrefix].some((text) => Buffer.byteLength(String(text)) > LONGEST_NAME_BYTES)) {
    throw new TypeError(`A device name can't be longer than ${LONGEST_NAME_BYTES} bytes.`);
  }
  if (namePrefix === "") throw new TypeError("'namePrefix', if present, must be non-empty.");
  if (name !== undefined) tests.push((seen) => seen.name === String(name));
  if (namePrefix !== undefined) tests.push((seen) => seen.name?.startsWith(namePrefix) ?? false);

  for (const filter of manufacturerData === undefined ? [] : filled("manufacturerData", manufacturerData)) {
    if (filter.companyIdentifier === undefined)
      throw new TypeError("Required member 'companyIdentifier' is undefined.");
    const fits = dataTest(filter);
    const company = (data: Uint8Array): boolean => (data[0] | (data[1] << 8)) === filter.companyIdentifier;
    tests.push((seen) => seen.manufacturerData.some((data) => company(data) && fits(data.subarray(2))));
  }
  for (const filter of serviceData === undefined ? [] : filled("serviceData", serviceData)) {
    const [uuid, fits] = [getService(filter.service), dataTest(filter)];
    tests.push((seen) => fits(seen.serviceData.get(uuid)));
  }
  if (!tests.length) throw new TypeError("A filter must restrict the devices in some way.");
  return { matches: (seen) => tests.every((test) => test(seen)), services: uuids };
}

function dataTest({ dataPrefix, mask }: BluetoothDataFilter): (data: Uint8Array | undefined) => boolean {
  const prefix = dataPrefix === undefined ? new Uint8Array() : bytesOf(dataPrefix);
  if ((dataPrefix ?? mask) && !prefix.length) throw new TypeError("'dataPrefix' must be non-empty.");
  const bits = mask === undefined ? prefix.map(() => 0xff) : bytesOf(mask);
  if (bits.length !== prefix.length) throw new TypeError("'mask' size must be equal to 'dataPrefix' size.");
  return (data) => !!data && data.length >= prefix.length && prefix.every((byte, i) => !((byte ^ data[i]) & bits[i]));
}

function list<T>(given: Iterable<T>): T[] {
  if (typeof given === "object" && given?.[Symbol.iterator]) return [...given];
  throw new TypeError("The provided value cannot be converted to a sequence.");
}

function filled<T>(member: string, given: Iterable<T>): T[] {
  const items = list(given);
  if (!items.length) throw new TypeError(`'${member}' member must be non-empty to find any devices.`);
  return items;
}
