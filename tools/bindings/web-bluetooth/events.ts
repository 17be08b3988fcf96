// Taken at the same moment, since jsdom may replace both, and Node's Event does not work with jsdom's EventTarget.
const { Event, EventTarget } = globalThis;

const EVENTS = [
  "advertisementreceived",
  "availabilitychanged",
  "characteristicvaluechanged",
  "gattserverdisconnected",
  "serviceadded",
  "servicechanged",
  "serviceremoved",
] as const;

type Handler = (event: Event) => unknown;
type Handlers = Record<`on${(typeof EVENTS)[number]}`, Handler>;

/** An event target with the `on...` properties of Web Bluetooth. As in Chrome, its events reach no parent. */
export const Target = class extends EventTarget {
  constructor() {
    super();
    for (const type of EVENTS) {
      let handler: Handler | null = null;
      const listener = (event: Event): unknown => handler?.call(this, event);
      Object.defineProperty(this, `on${type}`, {
        get: () => handler,
        set: (given: unknown) => {
          handler = typeof given === "function" ? (given as Handler) : null;
          if (handler) this.addEventListener(type, listener);
          else this.removeEventListener(type, listener);
        },
      });
    }
  }
} as new () => Omit<EventTarget, "addEventListener" | "removeEventListener"> & Handlers & Listening;

/** The standard's types narrow the event by its name, which `EventTarget`'s own do not allow. */
interface Listening {
  addEventListener(type: string, listener: unknown, options?: boolean | AddEventListenerOptions): void;
  removeEventListener(type: string, listener: unknown, options?: boolean | EventListenerOptions): void;
}

export function fire(target: Pick<EventTarget, "dispatchEvent">, type: (typeof EVENTS)[number]): void {
  target.dispatchEvent(new Event(type, { bubbles: true }));
}
