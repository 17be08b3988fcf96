// The examples run as users run them: copied out of the installed package, which they import by its name.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { join } from "node:path";
import { startSim, Transcript, useCleanUp } from "../support/world.js";
import { installedProject, run, runTool } from "./installed.js";

describe("the examples", function () {
  this.timeout(300_000);
  const later = useCleanUp();
  let project;
  before(async () => (project = await installedProject()));

  it("talk to each other: the app over noble, and the host over serialport", async () => {
    const [uart, hci] = [join(project, "module"), join(project, "hci")];
    const cli = [join(project, "node_modules/.bin/hf-bl100")];
    const sim = startSim(later, ["--no-panel", "--uart", uart, "--hci", hci], cli);
    await sim.output.until(/advertising/);

    const host = spawn(process.execPath, [join(project, "examples/serial-host.js"), uart]);
    later(() => host.kill());
    const hostSays = new Transcript(host.stdout, host.stderr);
    await hostSays.until(/module: AT:VER-100-CU-V/);

    // The controller's port must serve one program after another, and an echo must not become a command.
    for (const line of ["a line that takes two notifications", "at:rst"]) {
      const env = { NOBLE_BINDINGS: "hci", BLUETOOTH_HCI_SOCKET_UART_PORT: hci };
      const output = await run(project, process.execPath, ["examples/noble-app.js", line], env);
      assert.equal(output, `connected to HF-BL100-CU\nsupply: 3300 mV\nhost: > ${line.toUpperCase()}\n`);
      await hostSays.until(new RegExp(`module: AT:CNN-2\nphone: ${line}\nmodule: AT:CNN-3\n`));
    }
  });

  it("pass under mocha", async () => {
    assert.match(await runTool(project, "mocha", ["--timeout", "0", "examples/module.test.js"]), /3 passing/);
  });

  it("join the published bluetooth-terminal to a SerialPortStream, under a default Jest", async () => {
    const output = await runTool(project, "jest", ["--testTimeout=200000", "examples/web-bluetooth.test.cjs"]);
    assert.match(output, /Tests: +2 passed, 2 total/);
  });

  it("compile the C host, and run it against the simulator", async function () {
    if (spawnSync("cc", ["--version"]).error && !process.env.CI) {
      console.log("    skipped: needs a C compiler");
      this.skip();
    }
    assert.match(await run(project, process.execPath, ["--test", "examples/c-host/host.test.js"]), /pass 3\n/);
  });
});
