import { createServer, type AddressInfo, type Server, type Socket } from "node:net";
import { listenOnLoopback, LOOPBACK } from "./listen.js";
import type { Port } from "./port.js";

const MAX_PENDING_BYTES = 65536;

/** Plain bytes on loopback. A new client takes the place of the last. */
export class TcpPort implements Port {
  readonly pollMs = undefined;
  #client: Socket | undefined;

  private constructor(private readonly server: Server) {}

  static async open(port: number, news: () => void): Promise<TcpPort> {
    // Half open, so that a client which has ended its output still gets the reply.
    const server = createServer({ allowHalfOpen: true, noDelay: true });
    const opened = new TcpPort(server);
    server.on("connection", (socket) => {
      opened.#client?.destroy();
      opened.#client = socket.on("readable", news).on("error", () => undefined);
    });
    await listenOnLoopback(server, port);
    return opened;
  }

  get name(): string {
    return `socket://${LOOPBACK}:${(this.server.address() as AddressInfo).port}`;
  }

  hint(): string {
    return `python3 -m serial.tools.miniterm --echo ${this.name}`;
  }

  get hasClient(): boolean {
    return this.#client?.writable ?? false;
  }

  read(most: number): Uint8Array | undefined {
    const client = this.#client;
    return client?.read(Math.min(most, client.readableLength)) ?? undefined;
  }

  write(bytes: Uint8Array): number {
    if (!this.#client?.writable || this.#client.writableLength > MAX_PENDING_BYTES) return 0;
    this.#client.write(bytes);
    return bytes.length;
  }

  clientBaud(expected: number): number {
    return expected;
  }

  close(): void {
    this.#client?.destroy();
    this.server.close();
  }
}
