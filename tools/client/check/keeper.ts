// Remembers how a module was found, and leaves it so.
import { ADVERTISING, CONNECTED, DISCONNECTED } from "../../../modules/at/controls.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { Reading, RemoteModule } from "../module/remote-module.js";
import type { SomeSettings } from "../module/setting-facts.js";

export class Keeper {
  /** The settings in flash. Only a restart shows them, so they are unknown until `learnSaved`. */
  #saved: SomeSettings | undefined;

  private constructor(
    private readonly module: RemoteModule,
    readonly found: Reading,
    private readonly foundState: number | undefined,
  ) {}

  static async remember(module: RemoteModule): Promise<Keeper> {
    return new Keeper(module, await module.read(), await module.state());
  }

  get saved(): SomeSettings {
    if (!this.#saved) throw new UserError("the saved settings are unknown, so the flash is left alone");
    return this.#saved;
  }

  /** Comes before any change, since an original may store a setting without being told to. */
  async learnSaved(): Promise<void> {
    await this.module.restart();
    const { values, unread } = await this.module.read();
    const [lost] = [...unread.keys()].filter((name) => !this.found.unread.has(name));
    if (lost) throw new UserError(`the module does not tell its ${lost} after a restart`);
    this.#saved = values;
  }

  /** Stores the settings that were found in flash, but for these changes. */
  async saveWith(changes: SomeSettings): Promise<void> {
    await this.module.apply({ ...this.saved, ...changes });
    await this.module.save();
  }

  async restore(): Promise<void> {
    this.module.line.waiter.ignoreInterruptions();
    try {
      if (this.#saved) await this.#restoreSaved(this.#saved);
    } finally {
      await this.module.putBack(this.found.values);
      await this.#restoreAdvertising();
    }
  }

  async #restoreSaved(saved: SomeSettings): Promise<void> {
    const { module } = this;
    const differencesAtStart = async (): Promise<string[]> => {
      await module.restart(Number(saved.BPS ?? module.line.baud));
      return module.differences(saved);
    };
    await module.line.find();
    if (!(await differencesAtStart()).length) return;
    await module.putBack(saved);
    await module.save();
    const wrong = await differencesAtStart();
    if (wrong.length) throw new UserError(`the module does not store its ${wrong.join(", ")} again`);
  }

  /** Advertising starts anew, since the air still has the checks' settings. */
  async #restoreAdvertising(): Promise<void> {
    const { module, foundState } = this;
    const state = await module.state();
    if (state !== ADVERTISING && state !== DISCONNECTED) return;
    if (state === ADVERTISING) {
      await module.line.ask("AT:ADVSTOP");
      await module.reaches(DISCONNECTED, CONNECTED);
    }
    // A phone whose link a restart has ended must be able to come back.
    if (foundState === DISCONNECTED) return;
    await module.line.ask("AT:ADVSTART");
    if (!(await module.reaches(ADVERTISING, CONNECTED))) throw new UserError("the module does not advertise again");
  }
}
