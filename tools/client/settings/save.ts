import { FACTORY_SETTINGS, SETTING_NAMES } from "../../../modules/at/commands.js";
import { NO_VERIFY_CODE, RANDOM_PASSKEY } from "../../../modules/settings/values.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { RemoteModule } from "../module/remote-module.js";
import { ORIGINAL_SETTINGS, shownReply, type SomeSettings } from "../module/setting-facts.js";
import { formatSettings } from "./file.js";

export interface Copy {
  readonly text: string;
  readonly holdsSecret: boolean;
  readonly warnings: string[];
}

/** Reads the settings that are in use, saved or not, and changes nothing. */
export async function copySettings(module: RemoteModule): Promise<Copy> {
  const { values, unread } = await module.read();
  const remarks: SomeSettings = {};
  for (const name of SETTING_NAMES.filter((each) => values[each] === undefined)) {
    const reply = unread.get(name);
    const answer = `the module answers AT:${name}? with ${shownReply(name, reply)}`;
    if (!ORIGINAL_SETTINGS.includes(name) && (module.isOriginal || reply === "AT:ERP")) {
      // A module that lacks an extension behaves as with its factory value, and so must its copy.
      values[name] = FACTORY_SETTINGS[name];
    } else if (!module.isOriginal) throw new UserError(answer);
    else if (name === "CDL") remarks[name] = "an original cannot tell it. If its host relies on one, add CDL = 0 to 10";
    else remarks[name] = `${answer}, which is no value that we know`;
  }
  const { PID = NO_VERIFY_CODE, PASS } = values;
  return {
    text: formatSettings(values, module.description, remarks),
    holdsSecret: PID !== NO_VERIFY_CODE || PASS !== RANDOM_PASSKEY,
    warnings: Object.entries(remarks).map(([name, remark]) => `Warning: ${name} is left out: ${remark}.`),
  };
}
