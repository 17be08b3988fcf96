// The check as a phone's app, on one link.
import { CONNECTED, ADVERTISING, DISCONNECTED } from "../../../../modules/at/controls.js";
import { UART_QUEUE_BYTES } from "../../../../modules/board.js";
import { bytesOf, textOf } from "../../../../modules/bytes.js";
import { UserError } from "../../../../hosts/desktop/base/errors.js";
import { ATT_HEADER_BYTES, DEFAULT_MTU } from "../../../../hosts/desktop/radio/pdu.js";
import { FrameType } from "../../../bluetooth/app-frames.js";
import { AttError, type Connection } from "../../../bluetooth/central.js";
import { Uuid } from "../../../bluetooth/uuids.js";
import type { AtLine } from "../../module/at-line.js";
import { Skip } from "../findings.js";
import type { Subject } from "../subject.js";
import { PAIRING_SKIP, PROBE_CODE, radioSettings } from "./setup.js";

const CONNECT_PATIENCES = 4;

/** Runs `work` on a new link, which it ends whatever happens. */
export async function withLink(subject: Subject, work: (connection: Connection) => Promise<void>): Promise<void> {
  const { module, line, device, options } = subject;
  if (!device || !options.central) throw new Skip("the module's radio was not heard");
  if ((await module.state()) !== ADVERTISING) await subject.advertise();
  line.forget();
  const connection = await options.central.connect(device, CONNECT_PATIENCES * line.waiter.patienceMs);
  if (!connection) throw new UserError("the module does not take a connection");
  try {
    await work(connection);
  } finally {
    const wasUp = !connection.ended.aborted;
    await connection.disconnect();
    if (wasUp) await outputEnds(line);
  }
  await module.reaches(ADVERTISING, DISCONNECTED);
}

/** What the phone wrote may take seconds to leave the module, and no reply can come before it and the status lines. */
async function outputEnds(line: AtLine): Promise<void> {
  const ms = line.waiter.patienceMs / 4;
  for (let waited = 0; waited < line.wireMs(UART_QUEUE_BYTES) + ms; waited += ms) {
    const before = line.heardAt;
    if ((await line.hears(/AT:CNN-3\r\n.*AT:CNN-1\r\n/s, ms)) || line.heardAt === before) return;
  }
}

/** As `withLink`, subscribed, and verified unless `verifies` is false. */
export function withApp(subject: Subject, work: (app: App) => Promise<void>, verifies = true): Promise<void> {
  return withLink(subject, async (connection) => {
    const app = new App(subject, connection);
    await app.subscribe();
    if (verifies && radioSettings(subject).PID === PROBE_CODE) await app.verify(PROBE_CODE);
    if (!(await subject.module.reaches(CONNECTED))) throw new UserError("the module does not know of the link");
    await subject.line.pause();
    await work(app);
  });
}

export class App {
  /** The host's data since `forget`, one character for each byte. */
  heard = "";
  heardAt = 0;
  longestPacket = 0;
  #frame: Uint8Array | undefined;

  constructor(
    private readonly subject: Subject,
    readonly connection: Connection,
  ) {}

  get packetBytes(): number {
    return (this.connection.mtu ?? DEFAULT_MTU) - ATT_HEADER_BYTES;
  }

  forget(): void {
    this.heard = "";
  }

  async subscribe(): Promise<void> {
    try {
      await this.connection.subscribe(Uuid.app, (frame) => (this.#frame = frame));
      await this.connection.subscribe(Uuid.toPhone, (bytes) => {
        this.heard += Buffer.from(bytes).toString("latin1");
        this.heardAt = this.subject.line.waiter.clock.now();
        this.longestPacket = Math.max(this.longestPacket, bytes.length);
      });
    } catch (error) {
      // AT:SEC? tells the value for the next start, so it may be 0 while pairing is demanded.
      if (!(error instanceof AttError && error.demandsPairing)) throw error;
      this.subject.demandsPairing = true;
      throw new Skip(PAIRING_SKIP);
    }
  }

  /** Without response. At most `packetBytes`. */
  send(text: string): Promise<void> {
    return this.connection.writeWithoutResponse(Uuid.toHost, bytesOf(text));
  }

  /** Gives the whole frame that answers, or undefined. */
  command(text: string): Promise<string | undefined> {
    return this.#exchange(FrameType.command, text);
  }

  verify(code: string): Promise<string | undefined> {
    return this.#exchange(FrameType.verify, code);
  }

  async #exchange(type: number, content: string): Promise<string | undefined> {
    this.#frame = undefined;
    await this.connection.write(Uuid.app, bytesOf(frameOf(type, content)));
    return this.subject.line.waiter.until(() => this.#frame && textOf(this.#frame));
  }
}

export function frameOf(type: number, content: string): string {
  return String.fromCharCode(1 + content.length, type) + content;
}
