import { Command, Status } from "../../../modules/update/packet.js";
import type { Observation } from "../../../hosts/desktop/base/events.js";
import { Uuid } from "../../bluetooth/uuids.js";
import { readPacket } from "./packets.js";
import type { Session } from "./session.js";

const PACKET_START = 0x01;
const NOT_IN_OTA_MODE = 'update refused: the module is not in OTA mode, which "bootloader" on 2b12 enters';
const REASONS: Readonly<Record<number, string>> = {
  [Status.flashFailed]: "the flash failed",
  [Status.badLength]: "a packet, row or page has the wrong length",
  [Status.badData]: "a packet is malformed, or came before Enter",
  [Status.badChecksum]: "a packet has the wrong checksum",
  [Status.badArray]: "the file names a flash array that the module does not have",
  [Status.badRow]: "the image does not fit",
};

/** Follows the bootloader's packets, whichever central sends them, to say why an update was refused. */
export class UpdateWatch {
  #stage: "idle" | "entered" | "sending" = "idle";
  /** Of the last refusal on this link, which is not told twice. */
  #lastStatus = 0;
  /**
   * Enter was refused outside OTA mode. Our own clients send it only to learn the mode, and then use the app's
   * characteristics. So it counts as a refused update only if the client insists or leaves.
   */
  #enterRefused = false;

  /** Whether what the phone writes to 2b11 is an image's pages, and not data. */
  streaming = false;

  constructor(private readonly session: Session) {}

  /** Returns a line for the user, if this event calls for one. */
  hear(event: Observation): string | undefined {
    if (event.e === "connected") [this.#stage, this.#lastStatus] = ["idle", 0];
    if (event.e === "disconnected") {
      this.streaming = false;
      return this.#takeRefusedEnter();
    }
    if (event.e !== "pdu") return undefined;
    const { carried } = readPacket(event.channel, event.bytes, this.session.world.air.link?.peripheral.table);
    if (carried?.uuid === Uuid.app || carried?.uuid === Uuid.otaSwitch) this.#enterRefused = false;
    if (carried?.uuid !== Uuid.bootloader || carried.offset || carried.value[0] !== PACKET_START) return undefined;
    const code = carried.value[1];
    return event.from === "module" ? this.#replied(code) : (this.#asked(code) ?? this.#takeRefusedEnter());
  }

  #takeRefusedEnter(): string | undefined {
    const refused = this.#enterRefused;
    this.#enterRefused = false;
    return refused ? NOT_IN_OTA_MODE : undefined;
  }

  #asked(command: number): string | undefined {
    const stage = this.#stage;
    if (command === Command.enter) this.#stage = "entered";
    if (command === Command.openStream) this.streaming = true;
    if (command === Command.programRow) this.#stage = "sending";
    if (command !== Command.exit || stage !== "entered" || this.#lastStatus) return undefined;
    return "update given up before its first row: is the file for another target? This one needs `pack --target sim`";
  }

  #replied(status: number): string | undefined {
    // Clients try commands that a module may lack, and carry on.
    if (status === Status.success || status === Status.unknownCommand || status === this.#lastStatus) return undefined;
    this.#lastStatus = status;
    this.#enterRefused = status === Status.badData && this.#stage === "entered";
    if (this.#enterRefused) return undefined;
    const reason = status === Status.invalidImage ? this.#whyInvalid() : REASONS[status];
    return `update refused: ${reason ?? `status ${status}`}`;
  }

  /** The module answers only "invalid". We know whether it has a key. */
  #whyInvalid(): string {
    if (!this.session.hasPublicKey) return "the simulator was started without --public-key, so it trusts no signature";
    return "the image is not signed with the key of --public-key, was changed since, or is not for the simulator";
  }
}
