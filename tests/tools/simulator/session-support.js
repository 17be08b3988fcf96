import { Narrator } from "../../../tools/simulator/console/narrator.js";
import { Session } from "../../../tools/simulator/session/session.js";

/** A session with a narrator, whose time passes only in `run`, so that the machine's speed decides nothing. */
export function steppedSession(later, options = {}) {
  let text = "";
  const session = new Session(options, { on() {}, writable: true, writableLength: 0, write: (line) => (text += line) });
  const { world, pacer, log } = session;
  later(() => session.close());
  new Narrator(session).start();
  const discards = [];
  log.onDiscard = (count, whose, { why }) => discards.push(`${whose}: ${why}`);

  function run(ms) {
    for (let step = 0; step < ms; step++) {
      pacer.runTasks();
      world.runTo(world.clock.now + 1000);
    }
    pacer.runTasks();
  }

  /** What the console has printed since the last call. */
  function printed() {
    const all = text;
    text = "";
    return all;
  }

  function configure(...lines) {
    for (const line of lines) {
      world.line.send(Buffer.from(`${line}\r\n`), world.module.baud, true);
      run(200);
    }
  }

  world.module.power(true);
  run(100);
  return { session, world, app: session.app, discards, run, printed, configure };
}
