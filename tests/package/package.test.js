import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { startSim, useCleanUp } from "../support/world.js";
import { installedProject, lastingDirectory, lend, runTool } from "./installed.js";

describe("the package, installed from its tarball", function () {
  this.timeout(300_000);
  const later = useCleanUp();
  let project;
  before(async () => (project = await installedProject()));

  it("runs the simulator", async () => {
    const sim = startSim(later, [], [join(project, "node_modules/.bin/hf-bl100")]);
    await sim.output.until(process.platform === "win32" ? /UART +socket:/ : /UART +\/dev\//);
    const [, panel] = await sim.output.until(/Panel +(\S+)\n/);
    for (const file of ["", "panel.js", "panel.css"]) assert.equal((await fetch(panel + file)).status, 200);
    await sim.output.until(/advertising as "HF-BL100-CU"/);
    assert.equal(await sim.stop("SIGINT"), 0);
  });

  /** Checks a program as an ES module and as CommonJS, beside the package and the named libraries alone. */
  async function typeCheck(program, libraries, flags) {
    const folder = lastingDirectory();
    cpSync(join(project, "node_modules/hf-bl100"), join(folder, "node_modules/hf-bl100"), { recursive: true });
    lend(folder, ...libraries);
    const files = ["program.mts", "program.cts"];
    for (const file of files) cpSync(join(project, "user", program), join(folder, file));
    assert.equal(await runTool(folder, "tsc", ["--noEmit", "--strict", ...flags, ...files]), "");
  }

  it("has types that need no other package", () =>
    typeCheck("program.ts", [], ["--module", "nodenext", "--lib", "es2020"]));

  it("has the libraries' own types where those are installed", () => {
    const libraries = ["@serialport", "@types/node", "@types/web-bluetooth", "react-native-ble-plx"];
    return typeCheck("with-libraries.ts", libraries, ["--module", "nodenext", "--skipLibCheck", "--types", "node"]);
  });
});
