// The examples run as users run them: beside a build of the package, which they import by its name.
import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { ROOT, startSim, Transcript, useCleanUp } from "../support/world.js";
import { scratchDirectory } from "../support/images.js";

const node = (args, options) => promisify(execFile)(process.execPath, args, { timeout: 60_000, ...options });

describe("the examples", () => {
  const inScratch = scratchDirectory();
  const later = useCleanUp();
  before(async () => {
    for (const name of ["package.json", "examples"]) cpSync(join(ROOT, name), inScratch(name), { recursive: true });
    symlinkSync(join(ROOT, "node_modules"), inScratch("node_modules"));
    await node(["--import", "tsx", "scripts/build.js", "--out", inScratch(""), "--no-types"], { cwd: ROOT });
  });

  it("talk to each other: the app over noble, and the host over serialport", async () => {
    const [uart, hci] = [inScratch("module"), inScratch("hci")];
    const sim = startSim(later, ["--no-panel", "--uart", uart, "--hci", hci], [inScratch("dist/cli.js")]);
    await sim.output.until(/advertising/);

    const host = spawn(process.execPath, [inScratch("examples/serial-host.js"), uart]);
    later(() => host.kill());
    const hostSays = new Transcript(host.stdout, host.stderr);
    await hostSays.until(/module: AT:VER-100-CU-V/);

    // Twice, since the controller's port must serve one program after another.
    for (const line of ["a line that takes two notifications", "again"]) {
      const env = { ...process.env, NOBLE_BINDINGS: "hci", BLUETOOTH_HCI_SOCKET_UART_PORT: hci };
      const { stdout } = await node([inScratch("examples/noble-app.js"), line], { env });
      assert.equal(stdout, `connected to HF-BL100-CU\nsupply: 3300 mV\nhost: ${line.toUpperCase()}\n`);
      await hostSays.until(new RegExp(`module: AT:CNN-2\nphone: ${line}\nmodule: AT:CNN-3\n`));
    }
  });

  it("pass, as a user's mocha tests", async () => {
    const mocha = ["node_modules/mocha/bin/mocha.js", "--no-config", "--timeout", "60000", "examples/module.test.js"];
    assert.match((await node(mocha, { cwd: inScratch("") })).stdout, /3 passing/);
  });
});
