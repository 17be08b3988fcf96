import type { Session } from "../session/session.js";
import { Controller } from "./controller.js";
import { Malformed } from "../../bluetooth/h4.js";

/** With this much unread, a client has stopped reading. HCI cannot skip packets, so that ends it. */
const MAX_UNREAD_BYTES = 1 << 20;

export interface Wire {
  /** Returns how many bytes, of these and earlier ones, the client has yet to take. */
  write(bytes: Buffer): number;
  cut(): void;
}

/** One host stack, with a controller of its own. Its methods drive the world, so they run under the pacer. */
export class Client {
  #controller: Controller | undefined;

  constructor(
    private readonly session: Session,
    private readonly wire: Wire,
  ) {
    this.#controller = new Controller(session.world.air);
    session.log.note("HCI: a host stack is attached");
  }

  receive(chunk: Uint8Array): void {
    try {
      this.#controller?.write(chunk);
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      this.flush();
      this.end(`is cut off: ${error.message}`);
    }
  }

  flush(): void {
    const packets = this.#controller?.take() ?? [];
    if (!packets.length) return;
    if (this.wire.write(Buffer.concat(packets)) > MAX_UNREAD_BYTES) this.end("is cut off: it has stopped reading");
  }

  end(how = "has left"): void {
    if (!this.#controller) return;
    this.#controller.close();
    this.#controller = undefined;
    this.wire.cut();
    this.session.log.note(`HCI: a host stack ${how}`);
  }
}
