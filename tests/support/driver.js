// Runs one suite of firmware tests on each engine, or on a built image.
import { NeedsSimulator } from "./emulated-chip.js";
import { engines, image } from "./engines.js";
import { Driver } from "./module-driver.js";

export * from "./module-driver.js";

/** Starts a module, gives it to `body`, and closes it afterwards. `body` may be async. */
function withDriver(options, body) {
  const module = new Driver({ image, ...options });
  let result;
  try {
    module.startLines = module.powerCycle();
    result = body(module);
    return result instanceof Promise ? result.finally(() => module.close()) : result;
  } finally {
    if (!(result instanceof Promise)) module.close();
  }
}

/** Why a test cannot run on an engine, if it cannot. */
function obstacle(engine, { simulatorOnly, updates }) {
  if (engine !== "image") return undefined;
  if (simulatorOnly) return `needs the simulator: ${simulatorOnly}`;
  return updates && !image.key ? "needs --key" : undefined;
}

function defineTest(engine, title, options, body) {
  const { imageOnly, updates, emulatorArgs, quirks = [] } = options;
  if (imageOnly && engine !== "image") return;
  const reason = obstacle(engine, options);
  if (reason) return it.skip(`${title} (${reason})`);

  const define = (name, quirks) =>
    it(name, async function () {
      try {
        await withDriver({ engine, quirks, emulatorArgs, updates }, body);
      } catch (error) {
        if (!(error instanceof NeedsSimulator)) throw error;
        this.test.title += ` (needs the simulator: ${error.message})`;
        this.skip();
      }
    });
  define(title, []);
  if (engine !== "image") return;
  for (const quirk of quirks) if (!image.quirks.includes(quirk)) define(`${title} (quirk ${quirk})`, [quirk]);
}

/**
 * Describes a suite once for each engine. `define` gets:
 * - `test(title, [options], body)`, whose body gets a started module. docs/internals/testing.md lists the options;
 * - `withModule(body, options)`, for tests that need several modules;
 * - `isImage`, which is true when the suite runs on a built image.
 */
export function describeFirmware(title, define) {
  for (const engine of engines) {
    const test = (name, ...rest) => defineTest(engine, name, rest.at(-2) ?? {}, rest.at(-1));
    const withModule = (body, options) => withDriver({ engine, ...options }, body);
    describe(`${title} (${engine})`, () => define(test, withModule, engine === "image"));
  }
}
