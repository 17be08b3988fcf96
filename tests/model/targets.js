// What a script is played on: `ask` takes a request of the bench protocol, and gives its answer.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { answer } from "../../tools/simulator/bench-protocol/requests.js";
import { Simulator } from "../../hosts/desktop/index.js";

/** The simulator, in this process. Beyond the protocol, its flash can be made to fail. */
export function simulatorTarget(options) {
  const sim = new Simulator(options);
  return {
    ask(request) {
      if (request.op !== "failFlash") return answer(sim, request);
      sim.failFlash(request.count, request.after);
      return { ok: true, t: sim.now, events: [] };
    },
    close: () => sim.close(),
  };
}

/** Any program that speaks the protocol on its standard input and output. */
export function programTarget([command, ...args]) {
  const child = spawn(command, args, { stdio: ["pipe", "pipe", "inherit"] });
  const ended = once(child, "close").then(
    ([status]) => `ended with status ${status}`,
    (error) => `could not be started (${error.code})`,
  );
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  // A program that has gone is reported by `ask`.
  child.stdin.on("error", () => {});
  return {
    async ask(request) {
      child.stdin.write(`${JSON.stringify(request)}\n`);
      const { done, value } = await answers.next();
      if (done) throw new Error(`${command} ${await ended}`);
      return JSON.parse(value);
    },
    close() {
      child.stdin.end();
      return ended;
    },
  };
}
