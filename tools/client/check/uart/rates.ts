import { needsFast } from "../../../../modules/settings/values.js";
import { FAST_RATES, ORIGINAL_RATES } from "../../module/at-line.js";
import { shown } from "../../module/setting-facts.js";
import { Skip } from "../findings.js";
import { Replies } from "../replies.js";
import { needsSetting, type Check, type Need } from "../subject.js";

const EXCHANGES = 5;
/** The rate that is also tried without its leading zeros. */
const UNPADDED = 9600;

const needsRate: Need = (subject) => !subject.canChange("BPS") && "BPS could not be put back afterwards";

export function rateCheckName(baud: number): string {
  return `${baud} baud`;
}

export function rateSetting(baud: number): string {
  return String(baud).padStart(6, "0");
}

function rateCheck(baud: number): Check {
  const BPS = rateSetting(baud);
  return {
    name: rateCheckName(baud),
    needs: needsFast(BPS) ? [needsSetting("FAST"), needsRate] : [needsRate],
    async run(subject, findings) {
      const { line, module } = subject;
      // A search for the rate would send bytes that may reach the phone.
      await subject.skipIfConnected();
      if (!(await line.canDo(baud))) throw new Skip(`${line.port.name} cannot be set to this rate`);
      await subject.change(needsFast(BPS) ? { FAST: "1", BPS } : { BPS });
      findings.same("manual", `the rate after "AT:BPS-${BPS}"`, String(baud), String(line.baud));
      const replies = new Replies(line, findings);
      if (!(await replies.to("decided", "AT:BPS?", `AT:BPS-${BPS}`)) && !module.isOriginal) return;
      for (let count = 0; count < EXCHANGES; count++) {
        if (!(await replies.to("manual", "AT:VER?", `AT:VER-${module.version}`))) return;
      }
      if (baud !== UNPADDED) return;
      findings.same("decided", `"AT:BPS-${baud}"`, '"AT:OK"', shown(await module.offer("BPS", String(baud))));
    },
  };
}

export const RATE_CHECKS = [...ORIGINAL_RATES, ...FAST_RATES].sort((a, b) => a - b).map(rateCheck);
