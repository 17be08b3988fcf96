import { createServer, type AddressInfo, type Server, type Socket } from "node:net";
import { listenOnLoopback, LOOPBACK } from "./listen.js";
import type { Port } from "./port.js";

const MAX_PENDING_BYTES = 65536;

/** Plain bytes on loopback. A new client takes the place of the last. */
export class TcpPort implements Port {
  readonly pollMs = undefined;
  departures = 0;
  #client: Socket | undefined;

  private constructor(private readonly server: Server) {}

  /** With `allowHalfOpen`, a client that has ended its output still gets the reply. */
  static async open(port: number, news: () => void, allowHalfOpen = true): Promise<TcpPort> {
    const server = createServer({ allowHalfOpen, noDelay: true });
    const opened = new TcpPort(server);
    server.on("connection", (socket) => {
      opened.#dropClient();
      opened.#client = socket.on("readable", news).on("error", () => undefined);
      socket.on("close", () => {
        if (opened.#client !== socket) return;
        opened.#dropClient();
        news();
      });
    });
    await listenOnLoopback(server, port);
    return opened;
  }

  get address(): string {
    return `${LOOPBACK}:${(this.server.address() as AddressInfo).port}`;
  }

  get name(): string {
    return `socket://${this.address}`;
  }

  hint(): string {
    return `python3 -m serial.tools.miniterm --echo ${this.name}`;
  }

  get hasClient(): boolean {
    return this.#client?.writable ?? false;
  }

  read(most: number): Uint8Array | undefined {
    const client = this.#client;
    return client?.read(Math.max(0, Math.min(most, client.readableLength))) ?? undefined;
  }

  write(bytes: Uint8Array): number {
    if (!this.#client?.writable || this.#client.writableLength > MAX_PENDING_BYTES) return 0;
    this.#client.write(bytes);
    return bytes.length;
  }

  close(): void {
    this.#dropClient();
    this.server.close();
  }

  #dropClient(): void {
    if (!this.#client) return;
    this.#client.destroy();
    this.#client = undefined;
    this.departures++;
  }
}
