import { Simulator } from "../../../../hosts/desktop/index.js";
import { useCleanUp } from "../../../support/world.js";

export const SECOND = 1_000_000;

/** Inside a `describe`: returns a function that makes a started simulator, with these AT settings saved. */
export function useSimulator() {
  const later = useCleanUp();
  return (...settings) => {
    const sim = new Simulator();
    later(() => sim.close());
    sim.start();
    if (!settings.length) return sim;
    for (const setting of [...settings, "SAVE"]) sim.host.command(`AT:${setting}`);
    sim.start();
    return sim;
  };
}

/** The messages of the process warnings that `action` causes. They are not printed. */
export function warningsOf(action) {
  const { emitWarning } = process;
  const messages = [];
  process.emitWarning = (message) => messages.push(message);
  try {
    action();
  } finally {
    process.emitWarning = emitWarning;
  }
  return messages;
}
