import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT, startSim, useCleanUp } from "../support/world.js";

const PROGRAM = `
import { Simulator, type BenchEvent } from "hf-bl100";

const sim = new Simulator({ engine: "node" });
sim.start();
const events: BenchEvent[] = sim.takeEvents();
// @ts-expect-error: an output cannot be driven.
export const wrong = () => sim.pin("BCTS", 1);
console.log(events[0].e, sim.host.command("AT:REN?"));
sim.close();
`;

describe("the package, installed from its tarball", function () {
  this.timeout(300_000);
  const later = useCleanUp();
  let project;
  const run = (command, args, cwd = project) => execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });

  before(() => {
    project = mkdtempSync(join(tmpdir(), "hf-bl100-user-"));
    run("npm", ["pack", "--pack-destination", project], ROOT);
    const [tarball] = readdirSync(project);
    writeFileSync(join(project, "package.json"), '{ "type": "module" }');
    // With no install script run, nothing can have been compiled.
    run("npm", ["install", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund", `./${tarball}`]);
  });

  after(() => rmSync(project, { recursive: true, force: true }));

  it("runs the simulator", async () => {
    const sim = startSim(later, [], [join(project, "node_modules/.bin/hf-bl100")]);
    await sim.output.until(process.platform === "win32" ? /UART +socket:/ : /UART +\/dev\//);
    const [, panel] = await sim.output.until(/Panel +(\S+)\n/);
    for (const file of ["", "panel.js", "panel.css"]) assert.equal((await fetch(panel + file)).status, 200);
    await sim.output.until(/advertising as "HF-BL100-CU"/);
    assert.equal(await sim.stop("SIGINT"), 0);
  });

  it("has an API whose types need no other package", () => {
    writeFileSync(join(project, "program.ts"), PROGRAM);
    run(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc"), "--module", "nodenext", "program.ts"]);
    assert.equal(run(process.execPath, ["program.js"]), "boot AT:REN-HF-BL100-CU\n");
  });
});
