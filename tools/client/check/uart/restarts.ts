// What restarts the module or writes its flash.
import { FACTORY_SETTINGS } from "../../../../modules/at/commands.js";
import { FACTORY_BAUD } from "../../serial/port.js";
import type { SomeSettings } from "../../module/setting-facts.js";
import { Skip } from "../findings.js";
import { Replies } from "../replies.js";
import { needsAll, needsPassed, type Check, type Need, type Subject } from "../subject.js";
import { queries } from "./settings.js";

const needsName: Need = (subject) => !subject.canChange("REN") && "REN could not be put back afterwards";

export function savedSettings({ keeper }: Subject): SomeSettings {
  return keeper.saved;
}

export function startLines({ QUIET, ADVAL }: SomeSettings): string[] {
  return QUIET === "1" ? [] : ["AT:CNN-0", ADVAL === "0" ? "AT:CNN-3" : "AT:CNN-1"];
}

const restart: Check = {
  name: "Restart",
  needs: [needsAll, needsName],
  // At the saved rate, so that the start can be heard.
  settings: (subject) => ({ ...savedSettings(subject), REN: subject.probeName }),
  async run({ line, module, keeper }, findings) {
    const replies = new Replies(line, findings);
    module.forgetSettings();
    await replies.to("decided", "AT:RST", "AT:OK");
    await replies.lines("decided", "the start", ...startLines(keeper.saved));
    await line.find();
    await replies.to("decided", "AT:REN?", `AT:REN-${keeper.saved.REN}`);
  },
};

const save: Check = {
  name: "Saving",
  needs: [needsAll, needsName],
  async run({ line, module, keeper, probeName }, findings) {
    await keeper.saveWith({ REN: probeName });
    await module.restart();
    await new Replies(line, findings).to("manual", "AT:REN?", `AT:REN-${probeName}`);
    await keeper.saveWith({});
  },
};

const factory: Check = {
  name: "Factory settings",
  needs: [
    ({ module }) => module.isOriginal && "an original cannot tell its CDL, which AT:RELD would lose",
    needsAll,
    needsPassed(queries.name),
  ],
  settings: savedSettings,
  async run({ line, module, keeper, found }, findings) {
    if (found.SEC !== undefined && (await line.ask("AT:BOND?")) !== "AT:BOND-0") {
      throw new Skip("AT:RELD would forget the paired phones");
    }
    await module.restart(FACTORY_BAUD, "AT:RELD");
    const expected = { ...FACTORY_SETTINGS, MAC: keeper.saved.MAC };
    const wrong = (await module.differences(expected)).filter((name) => found[name] !== undefined);
    const point = { what: '"AT:RELD"', expected: "the factory's values", seen: `another ${wrong.join(", ")}` };
    findings.expect(!wrong.length, "manual", point);
    await keeper.saveWith({});
    // The saved SEC and PROF come into force again.
    await module.restart();
  },
};

export const RESTART_CHECKS = [restart, save, factory];
