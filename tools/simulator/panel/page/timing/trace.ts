import type { EdgeEntry, Entry, Level, TracedPin } from "../../protocol.js";

/** For each lane: over half a minute at 1 Mbaud. */
const MAX_ITEMS = 20_000;

/** Something that takes time: bytes on a wire, a packet, or a connection event. */
export interface Span {
  readonly t: number;
  readonly end: number;
  readonly size: number;
  readonly label?: string;
  /** On a wire, in base64. */
  readonly data?: string;
}

type SpanLane = "rx" | "tx" | "up" | "down" | "events";

/** The recent past of every signal, each in order of time. */
export class Trace {
  spans: Record<SpanLane, Span[]> = { rx: [], tx: [], up: [], down: [], events: [] };
  edges: Record<TracedPin, EdgeEntry[]> = { BCTS: [], WAKEUP: [], RTS: [] };
  /** For a pin whose last edge is not in the trace. */
  levels: Partial<Record<TracedPin, Level>> = {};
  /** When anything last happened. */
  latest = 0;

  add(entry: Entry): void {
    const { t } = entry;
    switch (entry.kind) {
      case "edge":
        this.latest = Math.max(this.latest, t);
        return append(this.edges[entry.pin], entry);
      case "rx":
      case "tx": {
        const size = atob(entry.data).length;
        return this.#addSpan(entry.kind, {
          t,
          end: t + size * entry.byteUs,
          size,
          data: entry.data,
        });
      }
      case "up":
      case "down":
        this.#addSpan(entry.kind, { t, end: t + entry.us, size: entry.size, label: entry.label });
        return this.#extendEvent(`#${entry.event}`, t, t + entry.us);
    }
  }

  copy(): Trace {
    return Object.assign(new Trace(), structuredClone(this));
  }

  /** What lies, at least partly, between two times. */
  between(lane: SpanLane, from: number, to: number): Span[] {
    const spans = this.spans[lane];
    return spans.slice(
      firstWhere(spans, ({ end }) => end > from),
      firstWhere(spans, ({ t }) => t >= to),
    );
  }

  /** A pin's level at `from`, and its edges from then until `to`. */
  wave(pin: TracedPin, from: number, to: number): { level: Level | null; edges: EdgeEntry[] } {
    const all = this.edges[pin];
    const [first, last] = [from, to].map((time) => firstWhere(all, ({ t }) => t > time));
    const level = first ? all[first - 1].to : all.length ? all[0].from : (this.levels[pin] ?? null);
    return { level, edges: all.slice(first, last) };
  }

  #addSpan(lane: SpanLane, span: Span): void {
    this.latest = Math.max(this.latest, span.end);
    append(this.spans[lane], span);
  }

  #extendEvent(label: string, t: number, end: number): void {
    const { events } = this.spans;
    const begun = events.at(-1)?.label === label ? events.pop() : undefined;
    append(events, { t: Math.min(t, begun?.t ?? t), end, size: 1 + (begun?.size ?? 0), label });
  }
}

function append<Item>(items: Item[], item: Item): void {
  if (items.push(item) > MAX_ITEMS) items.splice(0, MAX_ITEMS / 10);
}

/** A binary search, for a test that fails up to some item and passes from there on. */
function firstWhere<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}
