// Waits that end by themselves, since a Bluetooth library may never call back.
import { UserError } from "../../hosts/desktop/base/errors.js";
import { LinkLost } from "./central.js";

/** Longer than the 10 s for which the module may hold a write back, plus a few round trips at the longest interval. */
export const PATIENCE_MS = 20_000;
/** The module gives a phone this long to secure a link, so a person may take as long to type a passkey. */
export const PAIRING_MS = 60_000;

export type Start<Result> = (done: (result: Result) => void, fail: (error: unknown) => void) => void;

/** Waits for a callback. Gives `undefined` after `ms`, and throws the reason of `signal` when that is aborted. */
export async function within<Result>(
  ms: number,
  signal: AbortSignal,
  start: Start<Result>,
): Promise<Result | undefined> {
  signal.throwIfAborted();
  let timer: ReturnType<typeof setTimeout> | undefined;
  let giveUp = (): void => undefined;
  try {
    return await new Promise((resolve, reject) => {
      timer = setTimeout(() => resolve(undefined), ms);
      signal.addEventListener("abort", (giveUp = () => reject(signal.reason)));
      start(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", giveUp);
  }
}

/** Waits for the module's answer on a link. Throws `LinkLost` if none comes. */
export async function answerOn<Result>(ended: AbortSignal, start: Start<Result>, ms = PATIENCE_MS): Promise<Result> {
  const answer = await within<[Result]>(ms, ended, (done, fail) => start((result) => done([result]), fail));
  if (!answer) throw new LinkLost("the module stopped answering");
  return answer[0];
}

/** Waits a while for a link to end. */
export async function endOf(ended: AbortSignal): Promise<void> {
  await within(PATIENCE_MS, ended, () => undefined).catch(() => undefined);
}

/** What each kind of connection keeps: its characteristics, in its library's form, and whether it has ended. */
export class LinkState<Characteristic> {
  readonly characteristics = new Map<string, Characteristic>();
  readonly #end = new AbortController();

  /** The link also ends, with the same reason, when its controller has `failed`. */
  constructor(failed?: AbortSignal) {
    failed?.addEventListener("abort", () => this.#end.abort(failed.reason), { signal: this.ended });
  }

  get ended(): AbortSignal {
    return this.#end.signal;
  }

  end(): void {
    this.#end.abort(new LinkLost("the link was lost"));
  }

  find(uuid: string): Characteristic {
    const found = this.characteristics.get(uuid);
    if (!found) throw new UserError(`the device has no characteristic ${uuid}`);
    return found;
  }
}
