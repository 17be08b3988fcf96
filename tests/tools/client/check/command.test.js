import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { checkCommand } from "../../../../tools/client/check/command.js";
import { keyPair, refusal } from "../../../support/images.js";
import { useCleanUp, useFiles } from "../../../support/world.js";
import { PATIENT, realModule } from "../real-desk.js";
import { runCommand } from "../../support/cli.js";

const SYSTEM_OVER_TCP = join(import.meta.dirname, "../../bluetooth/system-over-tcp.cjs");

describe("hf-bl100 check", () => {
  const later = useCleanUp();
  const file = useFiles(later);

  async function withEveryFlag() {
    const { port, hci } = await realModule(later, "rfc2217:0", "--hci", "0");
    const flags = ["--hci", `127.0.0.1:${hci}`, "--wakeup", "dtr", "--all", "--report", file("report.txt")];
    const { status, stdout, stderr } = await runCommand(["check", "--port", port, ...flags, ...PATIENT]);
    assert.deepEqual([status, stderr], [0, ""], stdout);
    // A busy machine may be too slow to fill the module's buffer.
    assert.doesNotMatch(stdout, /^skipped +(?!HOLD)/m);
    assert.match(stdout, /\n\n3[89] passed, 0 failed, [01] skipped\.\n$/);
    const [, head, rest] = /^(.*?)\n\n(.*)$/s.exec(readFileSync(file("report.txt"), "utf8"));
    assert.match(head, /^hf-bl100 check report\nhf-bl100 \d.*, with --hci --wakeup dtr --all$/);
    assert.equal(rest, stdout);
  }

  async function throughTheSystemUntilCtrlC() {
    const { port, hci } = await realModule(later, file("port"), "--hci", "0");
    const { status, stdout, stderr } = await runCommand(
      ["check", "--port", port, "--radio", "--wakeup", "dtr", ...PATIENT],
      {
        nodeFlags: ["--require", SYSTEM_OVER_TCP],
        env: { SYSTEM_BLUETOOTH_PORT: hci },
        interruptAt: /Reconnecting/,
      },
    );
    assert.deepEqual([status, stderr], [130, ""], stdout);
    assert.match(stdout, /^skipped +WAKEUP: .*port has no DTR line/m);
    assert.match(stdout, /^passed +Every byte value\npassed +Long writes\npassed +Reconnecting/m);
    assert.match(stdout, /^Interrupted\.\npassed +Putting the settings back$/m);
  }

  async function withoutPower() {
    const { sim, port } = await realModule(later, "rfc2217:0");
    sim.type("power off");
    await sim.output.until(/power/i);
    const { status, stdout } = await runCommand(["check", "--port", port]);
    assert.match(stdout, /^FAILED +Finding the module: no module answers/);
    assert.equal(status, 1);
  }

  // Side by side, since each spends its time waiting.
  it("passes the simulator by --hci and through noble, obeys Ctrl-C, and fails a module without power", async () => {
    const results = await Promise.allSettled([withEveryFlag(), throughTheSystemUntilCtrlC(), withoutPower()]);
    for (const { status, reason } of results) if (status === "rejected") throw reason;
  }).timeout(600_000);

  it("refuses to write its report over another kind of file, before it opens the port", async () => {
    writeFileSync(file("a.key"), keyPair().privatePem);
    const flags = { port: file("absent"), timeout: "2", report: file("a.key") };
    await assert.rejects(checkCommand(flags, "1", new PassThrough()), refusal(/would overwrite a private key/));
  });
});
