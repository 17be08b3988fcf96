import { FACTORY_SETTINGS } from "../../../modules/at/commands.js";
import type { SettingName } from "../../../modules/settings/settings.js";
import { messageOf, UserError } from "../../../hosts/desktop/base/errors.js";
import { lineError } from "../../../hosts/desktop/base/numbered-lines.js";
import { Interrupted } from "../clock.js";
import { Refused, type Reading, type RemoteModule } from "../module/remote-module.js";
import { ORIGINAL_SETTINGS, shownReply, type SomeSettings } from "../module/setting-facts.js";
import { checkRate, type SettingsFile } from "./file.js";

export interface LoadOptions {
  readonly keepAddress?: boolean;
}

/** Applies a file, saves, restarts and reads all back. Until the save, any failure puts the old values back. */
export async function loadSettings(module: RemoteModule, file: SettingsFile, options: LoadOptions): Promise<string[]> {
  const before = await module.read();
  checkRate(file, before.values);
  const wanted = valuesToSet(module, before, file, options);
  // What a module cannot tell, it cannot confirm either.
  const confirmable = { ...wanted, ...(before.values.CDL === undefined && { CDL: undefined }) };
  const confirm = async (when: string): Promise<void> => {
    const [name] = await module.differences(confirmable);
    if (name) throw new Refused(name, `the module took ${name}, but gives another value ${when}`);
  };
  const withLine = (error: unknown): string =>
    messageOf(error instanceof Refused ? refusalOf(file, error.setting, error.message) : error);

  const { waiter } = module.line;
  try {
    await module.apply(wanted);
    await confirm("when asked");
    waiter.stopIfInterrupted();
    waiter.ignoreInterruptions();
    await module.save();
  } catch (error) {
    waiter.ignoreInterruptions();
    const cause = error instanceof Interrupted ? "interrupted" : withLine(error);
    await module.putBack(before.values).catch((failure: unknown) => {
      const advice = "Switch the module off and on to get its saved settings back";
      throw new UserError(`${cause}. The old values could not be put back: ${messageOf(failure)}. ${advice}`);
    });
    throw error instanceof UserError ? new UserError(`${cause}. The module is as it was`) : error;
  }

  try {
    // Some settings take effect only at a start, and only a start shows what the flash holds.
    await module.restart(Number(wanted.BPS ?? module.line.baud));
    await confirm("after a restart");
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${withLine(error)}. The settings had been saved by then`) : error;
  }
  return summary(module, before.values, wanted);
}

function refusalOf({ lines }: SettingsFile, name: SettingName, cause: string): UserError {
  return lineError({ number: lines.get(name) ?? 1 }, cause);
}

/** Throws for a line that this module cannot follow, before anything has changed. */
function valuesToSet(module: RemoteModule, before: Reading, file: SettingsFile, options: LoadOptions): SomeSettings {
  const wanted: SomeSettings = {};
  for (const name of file.lines.keys()) {
    const value = file.values[name];
    const reply = before.unread.get(name);
    const refuse = (cause: string): UserError => refusalOf(file, name, `${cause}. The module is as it was`);
    if (name === "MAC" && options.keepAddress) continue;
    if (!ORIGINAL_SETTINGS.includes(name) && (module.isOriginal || reply === "AT:ERP")) {
      if (value === FACTORY_SETTINGS[name]) continue;
      throw refuse(`${module.description}, has no ${name}. Remove the line`);
    }
    if (name === "MAC" && module.isOriginal && value !== before.values.MAC) {
      throw refuse("an original module cannot change its address. Add --keep-address");
    }
    if (before.unread.has(name) && !(name === "CDL" && module.isOriginal)) {
      throw refuse(`the module answers AT:${name}? with ${shownReply(name, reply)}, so a change could not be checked`);
    }
    wanted[name] = value;
  }
  return wanted;
}

function summary(module: RemoteModule, before: SomeSettings, wanted: SomeSettings): string[] {
  const changed = (Object.keys(wanted) as SettingName[]).filter((name) => wanted[name] !== before[name]);
  const lines = [
    changed.length ? `Changed ${changed.join(", ")}.` : "The module had these values already.",
    `Saved, restarted and read back. The module is at ${module.line.baud} baud.`,
  ];
  if (changed.includes("CDL") && before.CDL === undefined)
    lines.push("CDL was not read back: an original cannot tell it.");
  if (changed.includes("MAC")) lines.push(`Its address is ${wanted.MAC}. Keep any other module with that address off.`);
  return lines;
}
