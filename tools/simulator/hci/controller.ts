import type { Air } from "../../../hosts/desktop/radio/air.js";
import { u16 } from "../../../hosts/desktop/radio/pdu.js";
import { COMMANDS, type Command } from "./commands.js";
import { MAX_DATA_LENGTH } from "./connection.js";
import { H4Reader } from "../../bluetooth/h4.js";
import { LinkLayer } from "./link-layer.js";
import {
  ACL_HEADER_BYTES,
  Boundary,
  CommandFailure,
  demand,
  Event,
  event,
  HANDLE_MASK,
} from "../../bluetooth/hci-packets.js";
import { PacketType, Status } from "../../bluetooth/hci-packets.js";

const BY_OPCODE = new Map(Object.values(COMMANDS).map((command) => [command.opcode, command]));
/** How many commands the host may send next. */
const COMMAND_CREDITS = 1;

/** A virtual Bluetooth controller with the module in its range, for one host stack. It runs in the air's time. */
export class Controller {
  readonly #reader = new H4Reader("host", MAX_DATA_LENGTH);
  #layer: LinkLayer;
  #output: Uint8Array[] = [];

  constructor(private readonly air: Air) {
    this.#layer = this.#newLayer();
  }

  /** Takes any part of the host's H4 stream. After it throws `Malformed`, only `close` is left. */
  write(chunk: Uint8Array): void {
    for (const packet of this.#reader.push(chunk)) {
      if (packet[0] === PacketType.command) this.#command(packet.readUInt16LE(1), packet.subarray(4));
      else this.#data(packet.readUInt16LE(1), packet.subarray(ACL_HEADER_BYTES));
    }
  }

  /** Takes the packets that wait for the host. */
  take(): Uint8Array[] {
    return this.#output.splice(0);
  }

  close(): void {
    this.#layer.close();
  }

  #newLayer(): LinkLayer {
    return new LinkLayer(this.air, (packet) => this.#output.push(packet));
  }

  #data(handleAndFlags: number, data: Uint8Array): void {
    const { connection } = this.#layer;
    // The host may not have heard yet that its link has ended.
    if (connection?.handle !== (handleAndFlags & HANDLE_MASK)) return;
    connection.send(data, (handleAndFlags & Boundary.continuation) !== 0);
  }

  #command(opcode: number, bytes: Buffer): void {
    const command = BY_OPCODE.get(opcode);
    // The answer goes in front of the events that the command causes.
    const place = this.#output.length;
    let answer: Uint8Array;
    try {
      demand(command, Status.unknownCommand);
      demand(bytes.length === (command.takes ?? 0));
      const call = { layer: this.#layer, bytes, reset: () => this.#reset() };
      command.run?.(call);
      answer = answerTo(command, bytes, Status.success, command.read?.(call));
    } catch (error) {
      if (!(error instanceof CommandFailure)) throw error;
      answer = answerTo(command ?? { opcode }, bytes, error.status);
    }
    this.#output.splice(place, 0, answer);
  }

  #reset(): void {
    this.#layer.close();
    this.#layer = this.#newLayer();
  }
}

/** A failure has its full length too, since some hosts read the result whatever the status. */
function answerTo(command: Command, parameters: Buffer, status: number, result?: ArrayLike<number>): Uint8Array {
  const { opcode, gives = 0, echoesHandle } = command;
  if (gives === "status") return event(Event.commandStatus, [status, COMMAND_CREDITS], u16(opcode));
  const handle = echoesHandle ? [parameters.at(0) ?? 0, parameters.at(1) ?? 0] : [];
  return event(
    Event.commandComplete,
    [COMMAND_CREDITS],
    u16(opcode),
    [status],
    handle,
    result ?? new Uint8Array(gives),
  );
}
