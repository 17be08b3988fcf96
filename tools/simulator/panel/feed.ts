import type { Writable } from "node:stream";
import { commandHints } from "./hints.js";
import type { Journal } from "./journal.js";
import type { Status } from "./protocol.js";

const BATCH_MS = 50;
/** A browser has six connections to a server, and needs one for actions. */
const MAX_VIEWERS = 5;

interface Viewer {
  readonly stream: Writable;
  position: number;
  /** The last that it was sent. */
  status?: string;
}

/** Sends each open page a batch at a steady pace, as server-sent events. It rests while there is none. */
export class Feed {
  readonly #viewers = new Set<Viewer>();
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly journal: Journal,
    private readonly look: () => { now: number; status: Status },
  ) {}

  get watched(): boolean {
    return this.#viewers.size > 0;
  }

  get full(): boolean {
    return this.#viewers.size >= MAX_VIEWERS;
  }

  add(stream: Writable): void {
    const viewer = { stream, position: 0 };
    this.#viewers.add(viewer);
    stream.on("close", () => {
      this.#viewers.delete(viewer);
      if (!this.#viewers.size) this.stop();
    });
    this.#timer ??= setInterval(() => this.send(), BATCH_MS);
    this.send();
  }

  send(): void {
    const ready = [...this.#viewers].filter(({ stream }) => !stream.writableNeedDrain);
    if (!ready.length) return;
    const { now, status } = this.look();
    const statusJson = JSON.stringify(status);
    for (const viewer of ready) {
      const { json, next, gap } = this.journal.read(viewer.position);
      const fields = [`"now":${now}`, `"gap":${gap}`, `"entries":${json}`];
      if (viewer.status === undefined) fields.push(`"commands":${JSON.stringify(commandHints())}`);
      if (viewer.status !== statusJson) fields.push(`"status":${statusJson}`);
      viewer.position = next;
      viewer.status = statusJson;
      viewer.stream.write(`data: {${fields.join()}}\n\n`);
    }
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}
