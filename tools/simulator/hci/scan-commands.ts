// The commands that come before a link: addresses, scanning, the accept list and connecting.
import { inRange } from "../../../hosts/desktop/base/ring.js";
import { demand, Status } from "../../bluetooth/hci-packets.js";
import { timingAt, type Call } from "./call.js";
import { ACCEPT_LIST_SIZE } from "./scanner.js";

const MAX_ADVERTISING_BYTES = 31;
/** Types 2 and 3 stand for 0 and 1 in a controller that makes no private addresses. */
const LAST_ADDRESS_TYPE = 3;

function checkScanWindow(bytes: Buffer, at: number): void {
  demand(bytes.readUInt16LE(at) <= 0x4000 && inRange(bytes.readUInt16LE(at + 2), 4, bytes.readUInt16LE(at)));
}

export function setRandomAddress({ layer, bytes }: Call): void {
  demand(!layer.scanner.scanning && !layer.scanner.initiating, Status.disallowed);
  layer.randomAddress = Uint8Array.from(bytes);
}

/** The controller never advertises, but some stacks clear this data as they start. */
export function checkAdvertisingData({ bytes }: Call): void {
  demand(bytes[0] <= MAX_ADVERTISING_BYTES);
}

export function setScanParameters({ layer: { scanner }, bytes }: Call): void {
  const [active, , , , , ownAddressType, filter] = bytes;
  demand(!scanner.scanning, Status.disallowed);
  demand(active <= 1 && ownAddressType <= LAST_ADDRESS_TYPE && filter <= 3);
  checkScanWindow(bytes, 1);
  // The other two are the extended filter policies, a feature that is not claimed.
  demand(filter <= 1, Status.unsupported);
  scanner.active = active === 1;
  scanner.ownAddressType = ownAddressType;
  scanner.onlyAccepted = filter === 1;
}

export function setScanEnable({ layer, bytes: [on, filterDuplicates] }: Call): void {
  demand(on === 0 || (on === 1 && filterDuplicates <= 1));
  if (on) {
    demand(!layer.testing, Status.disallowed);
    demand(layer.ownAddress(layer.scanner.ownAddressType));
  }
  layer.scanner.scan(on === 1, filterDuplicates === 1);
}

export function createConnection({ layer, bytes }: Call): void {
  const [useAcceptList, peerAddressType, ownAddressType] = [bytes[4], bytes[5], bytes[12]];
  checkScanWindow(bytes, 0);
  demand(useAcceptList <= 1 && ownAddressType <= LAST_ADDRESS_TYPE);
  demand(useAcceptList || peerAddressType <= LAST_ADDRESS_TYPE);
  const address = layer.ownAddress(ownAddressType);
  demand(address);
  const target = Buffer.from([peerAddressType & 1, ...bytes.subarray(6, 12)]).toString("hex");
  layer.connect(useAcceptList ? undefined : target, timingAt(bytes, 13), address);
}

function listedPeer(bytes: Buffer): string {
  demand(bytes[0] <= 1);
  return bytes.toString("hex");
}

export function addToAcceptList({ layer, bytes }: Call): void {
  const [list, peer] = [layer.scanner.acceptList(), listedPeer(bytes)];
  demand(list.has(peer) || list.size < ACCEPT_LIST_SIZE, Status.memoryFull);
  list.add(peer);
}

export function removeFromAcceptList({ layer, bytes }: Call): void {
  layer.scanner.acceptList().delete(listedPeer(bytes));
}
