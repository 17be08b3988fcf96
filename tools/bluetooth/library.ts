// The optional libraries, and the part of their interfaces that is used here. Only noble comes with types.
import type { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { dirname, sep } from "node:path";
import type { Noble } from "@stoprocent/noble";
import { UserError } from "../../hosts/desktop/base/errors.js";

/** Emits `data` for each whole H4 packet, and `close`. */
export interface Wire extends EventEmitter {
  write(packet: Buffer): void;
  close(): void;
}

export type Done = (status: number) => void;

/** Emits `data` (channel, pdu), `connectionUpdate` (interval, latency, timeout), `ltkRequest` and `disconnect`. */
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
  leSetScanResponseData(data: Buffer, done: Done): void;
  /** `done` is called when encryption has started, or failed. */
  leLongTermKeyRequestReply(handle: number, key: Buffer, done: Done): void;
  /** The library spells it so. */
  leLongTermKeyNequestNegativeReply(handle: number, done: Done): void;
  leSetAdvertisingEnable(on: boolean, done: Done, connected?: Connected): void;
  sendData(handle: number, channel: number, pdu: Uint8Array, sent?: () => void, acknowledged?: () => void): void;
  disconnect(handle: number, reason: number): void;
}

/** Emits `change` for a notification. */
export interface Characteristic extends EventEmitter {
  readonly uuid: string;
  readonly properties: Readonly<Record<string, boolean>>;
  read(done: (status: number, value: Buffer) => void): void;
  write(value: Buffer, done: Done): void;
  writeWithoutResponse(value: Buffer, sent: () => void): void;
  writeCCCD(notify: boolean, indicate: boolean, done: Done): void;
}

export interface Service {
  readonly uuid: string;
  discoverCharacteristics(done: (characteristics: Characteristic[]) => void): void;
}

/** What is left of a pairing: the module's long-term key, and how it was made. */
export interface Paired {
  readonly rspLtk: Buffer;
  readonly rspRand: Buffer;
  readonly rspEdiv: number;
  readonly mitm: boolean;
  readonly sc: boolean;
}

/** Emits `passkeyExchange`, `pairingComplete`, `pairingFail` and `encrypt`. */
export interface SecurityManager extends EventEmitter {
  sendPairingRequest(features: { ioCap: number; mitm: boolean; sc: boolean }): void;
  setAvailableLtk(key: Buffer, rand: Buffer, ediv: number, mitm: boolean, sc: boolean): void;
  startEncryption(): void;
}

/** Emits `disconnect`. */
export interface GattConnection extends EventEmitter {
  readonly peerAddress: string;
  readonly smp: SecurityManager;
  readonly gatt: {
    readonly currentMtu: number;
    exchangeMtu(done: Done): void;
    discoverAllPrimaryServices(done: (services: Service[]) => void): void;
  };
  disconnect(): void;
}

export interface Report {
  readonly connectable: boolean;
  readonly addressType: "public" | "random";
  readonly address: string;
  readonly rssi: number;
  readonly rawDataItems: readonly { readonly type: number; readonly data: Buffer }[];
  readonly parsedDataItems: { readonly localName?: string; readonly serviceUuids?: readonly string[] };
}

export interface Manager extends EventEmitter {
  /** The scanner emits `report`. */
  startScan(options: { activeScan: boolean }): EventEmitter & { stopScan(): void };
  connect(type: string, address: string, options: object, done: (link: GattConnection) => void): { cancel(): void };
}

interface Libraries {
  "ble-host": {
    BleManager: { create(wire: Wire, options: object, done: (error: Error | null, manager: Manager) => void): void };
  };
  "ble-host/lib/internal/adapter": (wire: Wire) => Hci;
  "ble-host/lib/internal/storage": Record<string, unknown>;
  "hci-socket": new (index: number) => Wire;
  "@stoprocent/noble": Noble;
}

const require = createRequire(import.meta.url);
/** npm leaves these out in silence where it cannot compile them. */
const COMPILED = ["hci-socket", "@stoprocent/noble"];

export function load<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  try {
    return require(name) as Libraries[Name];
  } catch (cause) {
    const library = name.replace(/\/lib\/.*/, "");
    const needs = COMPILED.includes(library)
      ? ". On Linux, that takes a C++ compiler, and install scripts must be allowed"
      : "";
    const advice = `install hf-bl100 with its optional dependencies${needs}`;
    throw new UserError(`this needs the optional package ${library}, which is missing: ${advice}`, { cause });
  }
}

/** Emits `aclDataPkt` (handle, channel, pdu). Its socket emits `data` for each H4 packet. */
export type NobleHci = EventEmitter & { readonly _socket?: EventEmitter };

/** noble's HCI driver, where that is in use. It is internal, so noble's version is pinned. */
export function hciOf(noble: Noble): NobleHci | undefined {
  return (noble as { _bindings?: { _hci?: NobleHci } })._bindings?._hci;
}

/**
 * A copy of ble-host that stores nothing. As it comes, it writes keys and a cache of each GATT table into the
 * working directory, and has no setting against that.
 */
export function loadForgetfulBleHost(): Libraries["ble-host"] {
  const storageName = "ble-host/lib/internal/storage";
  const storage = load(storageName);
  const folder = dirname(require.resolve("ble-host")) + sep;
  const loadedFiles = (): string[] => Object.keys(require.cache).filter((path) => path.startsWith(folder));
  const shared = Object.fromEntries(loadedFiles().map((path) => [path, require.cache[path]]));
  const unload = (): void => loadedFiles().forEach((path) => Reflect.deleteProperty(require.cache, path));

  const nothing = Object.fromEntries(Object.keys(storage).map((name) => [name, () => undefined]));
  const exports = { ...nothing, constructAddress: storage.constructAddress };
  unload();
  require.cache[require.resolve(storageName)] = { exports, loaded: true } as NodeJS.Module;
  try {
    return load("ble-host");
  } finally {
    unload();
    Object.assign(require.cache, shared);
  }
}
