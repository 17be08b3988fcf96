// A BLE central, as the tools that talk to a module need it. Nothing here depends on Node.
//
// A UUID is in lower case: 4 hex digits, or the dashed 128-bit form.
import type { Property } from "../../modules/board.js";
import { UserError } from "../../hosts/desktop/base/errors.js";

/** What a scan hears of one device, from its advertisement and its scan response together. */
export interface Device {
  /** Its address, or the identifier that the system gives in its place. */
  readonly id: string;
  /** Upper case, with colons. macOS does not tell it. */
  readonly address?: string;
  readonly addressType?: "public" | "random";
  readonly name: string;
  readonly services: readonly string[];
  /** In dBm. */
  readonly rssi: number;
  /** Each AD structure as it was sent, the scan response's last. The system's Bluetooth does not tell them. */
  readonly structures?: readonly { readonly type: number; readonly data: Uint8Array }[];
}

export interface GattService {
  readonly uuid: string;
  readonly characteristics: readonly {
    readonly uuid: string;
    readonly properties: readonly (Property | "indicate")[];
  }[];
}

/** Gives the 6 digits that the module expects. Once the link has `ended`, they are no longer wanted. */
export type AskPasskey = (ended: AbortSignal) => Promise<string>;

/** One link. Start one operation at a time. Each may throw `LinkLost` or `AttError`. */
export interface Connection {
  /** Undefined where the system does not tell it. */
  readonly mtu: number | undefined;
  readonly services: readonly GattService[];
  /** Aborted when the link has ended. */
  readonly ended: AbortSignal;
  read(uuid: string): Promise<Uint8Array>;
  /** With response. Over MTU - 3 bytes go as a long write. */
  write(uuid: string, bytes: Uint8Array): Promise<void>;
  /** At most MTU - 3 bytes. Resolves when the stack has room for more. */
  writeWithoutResponse(uuid: string, bytes: Uint8Array): Promise<void>;
  subscribe(uuid: string, notified: (bytes: Uint8Array) => void): Promise<void>;
  /** Encrypts the link: with the key of this central's earlier pairing if the module still has it, or else by pairing. */
  pair(askPasskey: AskPasskey): Promise<void>;
  /** Resolves when the link has ended. Never throws. */
  disconnect(): Promise<void>;
}

/** Once its controller has failed, everything throws a `UserError` that says how. */
export interface Central {
  /** Reports each connectable device as often as it is heard, for `ms` or until `heard` returns true. */
  scan(ms: number, heard: (device: Device) => unknown): Promise<void>;
  /**
   * Connects, takes the largest MTU and discovers the table. Undefined if the device does not advertise in time.
   * May throw `LinkLost`.
   */
  connect(device: Device, timeoutMs: number): Promise<Connection | undefined>;
  close(): void;
}

/** The link has ended, or the module has stopped answering. Connecting again may help. */
export class LinkLost extends UserError {}

const INSUFFICIENT_AUTHENTICATION = 0x05;
const INSUFFICIENT_ENCRYPTION = 0x0f;

/** The module has refused a read, a write or a subscription. */
export class AttError extends UserError {
  constructor(
    uuid: string,
    readonly code: number = INSUFFICIENT_AUTHENTICATION,
  ) {
    super(`the module refused a request to ${uuid}, with ATT error 0x${code.toString(16).padStart(2, "0")}`);
  }

  get demandsPairing(): boolean {
    return this.code === INSUFFICIENT_AUTHENTICATION || this.code === INSUFFICIENT_ENCRYPTION;
  }
}

const PROPERTIES = ["read", "write", "writeWithoutResponse", "notify", "indicate"] as const;

/** The properties for which `has` is true, always in the same order. */
export function propertiesOf(has: (property: Property | "indicate") => boolean): (Property | "indicate")[] {
  return PROPERTIES.filter(has);
}
