import { EncryptionStatus } from "../../../hosts/desktop/radio/encryption.js";
import { DEFAULT_DATA_LENGTH } from "../../../hosts/desktop/radio/lane.js";
import type { Link, LinkTiming } from "../../../hosts/desktop/radio/air-link.js";
import { join, L2CAP_HEADER_BYTES, readU16, u16 } from "../../../hosts/desktop/radio/pdu.js";
import { Malformed } from "../../bluetooth/h4.js";
import {
  connectionUpdateComplete,
  demand,
  encryptionResult,
  Event,
  event,
  LeEvent,
  leEvent,
  Status,
} from "../../bluetooth/hci-packets.js";

/** The controller's buffers for the host's data. */
export const ACL_BUFFERS = 16;
export const MAX_DATA_LENGTH = 251;

/** A data length as HCI gives it: in bytes, and as their time on the 1M PHY. */
export function lengthAndTime(bytes: number): number[] {
  return [...u16(bytes), ...u16((bytes + 14) * 8)];
}

/** A link as the host stack knows it: a handle, ACL packets with their credits, and one procedure of each kind. */
export class Connection {
  /** The part of a frame that the host has sent so far. */
  #frame: Uint8Array | undefined;
  #buffersInUse = 0;
  #offeredLength = DEFAULT_DATA_LENGTH;
  readonly #underWay = { timing: false, length: false, phy: false };

  constructor(
    readonly handle: number,
    readonly link: Link,
    private readonly emit: (event: Uint8Array) => void,
  ) {}

  /** Takes the data of one ACL packet. Like a peer's L2CAP, it drops fragments that make up no frame. */
  send(data: Uint8Array, continues: boolean): void {
    if (++this.#buffersInUse > ACL_BUFFERS) throw new Malformed("it sent more ACL packets than there are buffers");
    const frame = continues ? this.#frame && join(this.#frame, data) : join(data);
    const missing = frame ? missingBytes(frame) : -1;
    this.#frame = missing > 0 ? frame : undefined;
    // The buffers of all but a frame's last packet are freed at once. Otherwise a long frame could use them all up.
    if (!frame || missing) return this.#complete();
    const delivered = (): void => this.#complete();
    this.link.sendToModule(readU16(frame, 2), frame.subarray(L2CAP_HEADER_BYTES), { delivered });
  }

  updateTiming(timing: LinkTiming): void {
    this.#begin("timing");
    this.link.updateTiming(timing, () => {
      this.#underWay.timing = false;
      this.emit(connectionUpdateComplete(this.handle, timing));
    });
  }

  updatePhy(offered: 1 | 2): void {
    this.#begin("phy");
    this.link.updatePhy(offered, () => {
      this.#underWay.phy = false;
      const { phy } = this.link.events;
      this.emit(leEvent(LeEvent.phyUpdateComplete, [Status.success], u16(this.handle), [phy, phy]));
    });
  }

  /** Starts encryption, or changes its key. */
  encrypt(key: Uint8Array): void {
    const { encryption } = this.link;
    demand(!encryption.busy, Status.disallowed);
    const refreshes = encryption.on;
    encryption.start(key, (status) => {
      // With the wrong key the module falls silent, so all that the host hears of is the timeout.
      if (status !== EncryptionStatus.wrongKey) this.emit(encryptionResult(this.handle, status, refreshes));
    });
  }

  /** An offer made during the procedure follows it. */
  offerDataLength(offered: number): void {
    this.#offeredLength = offered;
    if (this.#underWay.length) return;
    this.#begin("length");
    const before = this.link.events.dataLength;
    this.link.updateDataLength(offered, () => {
      this.#underWay.length = false;
      const { dataLength } = this.link.events;
      const each = lengthAndTime(dataLength);
      if (dataLength !== before) this.emit(leEvent(LeEvent.dataLengthChange, u16(this.handle), each, each));
      if (this.#offeredLength !== offered) this.offerDataLength(this.#offeredLength);
    });
  }

  #begin(procedure: "timing" | "length" | "phy"): void {
    demand(!this.#underWay[procedure], Status.disallowed);
    this.#underWay[procedure] = true;
  }

  #complete(): void {
    this.#buffersInUse--;
    this.emit(event(Event.completedPackets, [1], u16(this.handle), u16(1)));
  }
}

/** Negative if the frame is longer than it says. */
function missingBytes(frame: Uint8Array): number {
  return L2CAP_HEADER_BYTES + (frame.length < 2 ? 0 : readU16(frame, 0)) - frame.length;
}
