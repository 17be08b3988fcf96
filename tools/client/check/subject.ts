// What a check is, and what it has to work with.
import { randomBytes } from "node:crypto";
import { ADVERTISING, CONNECTED, DISCONNECTED } from "../../../modules/at/controls.js";
import type { SettingName } from "../../../modules/settings/settings.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { Central, Device } from "../../bluetooth/central.js";
import type { AtLine } from "../module/at-line.js";
import { Refused, type RemoteModule } from "../module/remote-module.js";
import type { SomeSettings } from "../module/setting-facts.js";
import { Skip, type Findings, type Outcome } from "./findings.js";
import type { Keeper } from "./keeper.js";

export interface CheckOptions {
  /** Allows what restarts the module or writes its flash. */
  readonly all?: boolean;
  readonly wakeup?: "dtr";
  readonly central?: Central;
  readonly likelyRates?: readonly number[];
}

/** Gives the reason to skip a check, if there is one. */
export type Need = (subject: Subject) => string | false;

export interface Check {
  readonly name: string;
  readonly needs?: readonly Need[];
  /** What it starts from, over the settings that were found. */
  readonly settings?: (subject: Subject) => SomeSettings;
  run(subject: Subject, findings: Findings): Promise<void>;
}

export const needsAll: Need = ({ options }) => !options.all && "it restarts the module or writes its flash: add --all";
export const needsOurs: Need = ({ module }) => module.isOriginal && "an extension, which an original does not have";

export function needsPassed(name: string): Need {
  return (subject) => !subject.passed(name) && `it needs "${name}" to pass`;
}

export function needsSetting(name: SettingName): Need {
  return (subject) => needsOurs(subject) || (!subject.canChange(name) && `this firmware has no ${name}`);
}

/** The module under check. */
export class Subject {
  readonly line: AtLine;
  readonly outcomes: Outcome[] = [];
  /** A name by which to know this module on the air, among others with the same name or even the same address. */
  readonly probeName = `check-${randomBytes(2).toString("hex")}`;
  /** Its radio, once that has been heard. */
  device: Device | undefined;
  /** Whether its link demands pairing since its last start. */
  demandsPairing: boolean;
  /** Only what can be put back may be changed. */
  readonly #changeable: Set<string>;

  constructor(
    readonly module: RemoteModule,
    readonly keeper: Keeper,
    readonly options: CheckOptions,
  ) {
    this.line = module.line;
    this.#changeable = new Set(Object.keys(this.found).filter((name) => name !== "MAC" || !module.isOriginal));
    this.demandsPairing = (this.found.SEC ?? "0") !== "0";
  }

  get found(): SomeSettings {
    return this.keeper.found.values;
  }

  passed(name: string): boolean {
    return this.outcomes.some(
      (each) => each.name === name && (each.verdict === "passed" || each.verdict === "differs"),
    );
  }

  canChange(name: SettingName): boolean {
    return this.#changeable.has(name);
  }

  /** Gives each setting the value that it has. Those that the module refuses are left alone from then on. */
  async tryPuttingBack(findings: Findings): Promise<void> {
    for (const [name, value] of Object.entries(this.found) as [SettingName, string][]) {
      try {
        // The chip's own address, once set, would count as an unsaved change.
        if (name !== "MAC") await this.module.set(name, value);
      } catch (error) {
        if (!(error instanceof Refused)) throw error;
        this.#leaveAlone(error, findings);
      }
    }
  }

  /** Sets those of the values that may be changed, without saving. */
  change(values: SomeSettings): Promise<void> {
    return this.module.apply(Object.fromEntries(Object.entries(values).filter(([name]) => this.#changeable.has(name))));
  }

  /** Sets what a check starts from. An original may refuse one of the values, and then keeps its own from there on. */
  async prepare(values: SomeSettings, findings: Findings): Promise<void> {
    try {
      await this.change({ ...this.found, QUIET: "0", ...values });
    } catch (error) {
      if (!(error instanceof Refused && this.module.isOriginal)) throw error;
      this.#leaveAlone(error, findings);
      await this.prepare(values, findings);
    }
  }

  /** A phone that is none of ours would get the check's bytes as data, and is not sent away. */
  async skipIfConnected(): Promise<void> {
    if ((await this.module.state()) === CONNECTED) throw new Skip("a phone is connected: disconnect it");
  }

  /** Starts advertising anew, which puts the present settings on the air. */
  async advertise(): Promise<void> {
    await this.line.ask("AT:ADVSTOP");
    await this.module.reaches(DISCONNECTED);
    await this.line.ask("AT:ADVSTART");
    if (!(await this.module.reaches(ADVERTISING))) throw new UserError("the module does not start advertising");
  }

  #leaveAlone({ setting, message }: Refused, findings: Findings): void {
    this.#changeable.delete(setting);
    findings.expect(false, "decided", { what: `setting ${setting}`, expected: '"AT:OK"', seen: `that ${message}` });
  }
}
