import { Simulator } from "../../../hosts/desktop/index.js";

/** Returns a function that gives a started simulator, which skips every wait and is closed after the test. */
export function useSimulators() {
  const made = [];
  afterEach(() => made.splice(0).forEach((sim) => sim.close()));
  return (...commands) => {
    const sim = new Simulator();
    made.push(sim);
    sim.start();
    for (const command of commands.length ? [...commands, "AT:SAVE"] : []) {
      const reply = sim.host.command(command);
      if (reply !== "AT:OK") throw new Error(`${command} got ${reply}`);
    }
    if (commands.length) sim.start();
    sim.play({ speed: Infinity });
    return sim;
  };
}

/** Resolves after that much virtual time, once all that happened in it has been told. */
export const elapse = (sim, us) => new Promise((resolve) => sim.after(us, () => setImmediate(resolve)));

/** Resolves to all that the host has received, once that matches. */
export function hostHears(sim, pattern) {
  return new Promise((resolve) => {
    let text = "";
    const look = () => {
      text += sim.host.receiveText();
      if (!pattern.test(text)) return;
      stop();
      resolve(text);
    };
    const stop = sim.on("uart", look);
    look();
  });
}

/** Returns the list of a test's process warnings, which are not printed. Its `next` waits for one more. */
export function useWarnings() {
  const { emitWarning } = process;
  let told = () => {};
  const warnings = Object.defineProperty([], "next", { value: () => new Promise((resolve) => (told = resolve)) });
  beforeEach(() => {
    warnings.length = 0;
    process.emitWarning = (message) => told(warnings.push(message));
  });
  afterEach(() => (process.emitWarning = emitWarning));
  return warnings;
}
