// The payload of a simulator's image: a short head, then the firmware's bundle as UTF-8.
import { formatVersion, type Version } from "./version.js";

/**
 * The version of modules/board.ts that bundles are built for. Raise it with any change that an older bundle, or an
 * older simulator, would notice, and have the boot code adapt the board for the older bundles.
 */
export const BOARD_INTERFACE = 2;

export interface SimPayload {
  readonly boardInterface: number;
  /** Replaces the version in the bundle's source. */
  readonly firmwareVersion: string | undefined;
  readonly bundle: string;
}

const MAGIC = "HFJS";
const AT = { boardInterface: 4, major: 8, minor: 10, bundleBytes: 12, bundle: 16 };
const NOT_STAMPED = 0xffff;

export function encodeSimPayload(bundle: string, stamp?: Version): Uint8Array {
  const head = Buffer.alloc(AT.bundle);
  head.write(MAGIC);
  head.writeUInt32LE(BOARD_INTERFACE, AT.boardInterface);
  head.writeUInt16LE(stamp?.major ?? NOT_STAMPED, AT.major);
  head.writeUInt16LE(stamp?.minor ?? NOT_STAMPED, AT.minor);
  head.writeUInt32LE(Buffer.byteLength(bundle), AT.bundleBytes);
  return Buffer.concat([head, Buffer.from(bundle)]);
}

/** Undefined if the bytes are no such payload. More may follow it. */
export function decodeSimPayload(payload: Uint8Array): SimPayload | undefined {
  const bytes = Buffer.from(payload.buffer, payload.byteOffset, payload.length);
  if (bytes.length < AT.bundle || bytes.toString("latin1", 0, MAGIC.length) !== MAGIC) return undefined;
  const stamp = { major: bytes.readUInt16LE(AT.major), minor: bytes.readUInt16LE(AT.minor) };
  return {
    boardInterface: bytes.readUInt32LE(AT.boardInterface),
    firmwareVersion: stamp.major === NOT_STAMPED ? undefined : formatVersion(stamp),
    bundle: bytes.toString("utf8", AT.bundle, AT.bundle + bytes.readUInt32LE(AT.bundleBytes)),
  };
}
