// The optional libraries, and the part of their interfaces that is used here. They come without types.
import type { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { UserError } from "../../hosts/desktop/base/errors.js";

/** Emits `data` for each whole H4 packet, and `close`. */
export interface Wire extends EventEmitter {
  write(packet: Buffer): void;
  close(): void;
}

export type Done = (status: number) => void;

/** Emits `data` (channel, pdu), `connectionUpdate` (interval, latency, timeout) and `disconnect`. */
export interface AclConnection extends EventEmitter {
  readonly handle: number;
}

export type Connected = (
  status: number,
  connection: AclConnection,
  role: number,
  addressType: number,
  address: string,
  interval: number,
  latency: number,
  timeout: number,
) => void;

/** The HCI layer of ble-host: commands, ACL flow control and L2CAP frames. It is internal, so the version is pinned. */
export interface Hci {
  reset(done: Done): void;
  setEventMask(low: number, high: number, done: Done): void;
  leReadBufferSize(done: (status: number, length?: number) => void): void;
  readBufferSize(done: Done): void;
  leSetRandomAddress(address: string, done: Done): void;
  leSetAdvertisingParameters(
    minInterval: number,
    maxInterval: number,
    type: number,
    ownAddressType: number,
    peerAddressType: number,
    peerAddress: string,
    channels: number,
    filterPolicy: number,
    done: Done,
  ): void;
  leSetAdvertisingData(data: Buffer, done: Done): void;
  leSetAdvertisingEnable(on: boolean, done: Done, connected?: Connected): void;
  sendData(handle: number, channel: number, pdu: Uint8Array, sent?: () => void, acknowledged?: () => void): void;
  disconnect(handle: number, reason: number): void;
}

/** Emits `change` for a notification. */
export interface Characteristic extends EventEmitter {
  readonly uuid: string;
  write(value: Buffer, done: Done): void;
  writeCCCD(notify: boolean, indicate: boolean, done: Done): void;
}

export interface Service {
  discoverCharacteristics(done: (characteristics: Characteristic[]) => void): void;
}

/** Emits `disconnect`. */
export interface GattConnection extends EventEmitter {
  readonly gatt: {
    exchangeMtu(done: Done): void;
    discoverServicesByUuid(uuid: string, count: number, done: (services: Service[]) => void): void;
  };
  disconnect(): void;
}

export interface Report {
  readonly connectable: boolean;
  readonly addressType: string;
  readonly address: string;
  readonly parsedDataItems: { readonly localName?: string; readonly serviceUuids?: readonly string[] };
}

export interface Manager extends EventEmitter {
  /** The scanner emits `report`. */
  startScan(options: { activeScan: boolean }): EventEmitter & { stopScan(): void };
  connect(addressType: string, address: string, options: object, done: (connection: GattConnection) => void): unknown;
}

interface Libraries {
  "ble-host": {
    BleManager: { create(wire: Wire, options: object, done: (error: Error | null, manager: Manager) => void): void };
  };
  "ble-host/lib/internal/adapter": (wire: Wire) => Hci;
  "hci-socket": new (index: number) => Wire;
}

export function load<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  try {
    return createRequire(import.meta.url)(name) as Libraries[Name];
  } catch (cause) {
    const [library] = name.split("/");
    const needs = library === "hci-socket" ? ", on Linux, with a C++ compiler and install scripts allowed" : "";
    const advice = `install hf-bl100 with its optional dependencies${needs}`;
    throw new UserError(`this needs the optional package ${library}, which is missing: ${advice}`, { cause });
  }
}
