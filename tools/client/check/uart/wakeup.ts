// WAKEUP, driven by the adapter's DTR: asserted is low.
import { UserError } from "../../../../hosts/desktop/base/errors.js";
import type { AtLine } from "../../module/at-line.js";
import { Skip } from "../findings.js";
import { Replies } from "../replies.js";
import { needsAll, needsPassed, type Check, type Need } from "../subject.js";
import { savedSettings, startLines } from "./restarts.js";

/** A USB adapter changes a line some time after it is told to. */
const SETTLING_MS = 50;

const needsWire: Need = ({ options }) => !options.wakeup && "wire DTR to WAKEUP, and add --wakeup dtr";

async function withWakeupHigh(line: AtLine, work: () => Promise<unknown>): Promise<void> {
  await line.pause();
  await line.port.setDtr(false);
  try {
    await line.pause(SETTLING_MS);
    await work();
  } finally {
    await line.port.setDtr(true);
    await line.pause(SETTLING_MS);
  }
}

export const wakeup: Check = {
  name: "WAKEUP",
  needs: [needsWire],
  async run(subject, findings) {
    const { line, module } = subject;
    await subject.skipIfConnected();
    await line.port.setDtr(true).catch((error: unknown) => {
      throw error instanceof UserError ? new Skip(error.message) : error;
    });
    const replies = new Replies(line, findings);
    await withWakeupHigh(line, () => replies.silenceTo("manual", "AT:VER?\r\n", '"AT:VER?" while WAKEUP is high'));
    await replies.to("manual", "AT:VER?", `AT:VER-${module.version}`);
  },
};

/** Only WAKEUP or a reset ends this sleep, so the wire has to be proven first. */
function sleepCheck(mode: 2 | 3): Check {
  const needsKnownMode: Need = ({ module }) =>
    mode === 2 && module.isOriginal && "the manual does not say what wakes an original from it";
  return {
    name: `AT:SLEEP-${mode}`,
    needs: [needsKnownMode, needsAll, needsWire, needsPassed(wakeup.name)],
    settings: (subject) => ({ BPS: savedSettings(subject).BPS, FAST: savedSettings(subject).FAST }),
    async run(subject, findings) {
      const { line, module, keeper } = subject;
      await subject.skipIfConnected();
      const replies = new Replies(line, findings);
      module.forgetSettings();
      try {
        await replies.linesTo("decided", `AT:SLEEP-${mode}\r\n`, "AT:OK", "AT:CNN-4", `AT:CPU-${mode}`);
        await replies.silenceTo("manual", "AT:VER?\r\n", '"AT:VER?" while it sleeps');
      } finally {
        line.forget();
        const lines = keeper.saved.QUIET === "1" ? [] : ["AT:CPU-0", ...startLines(keeper.saved)];
        await withWakeupHigh(line, () => replies.lines("decided", "waking", ...lines));
      }
      await line.find();
    },
  };
}

export const SLEEP_CHECKS = [sleepCheck(2), sleepCheck(3)];
