import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { refusal, scratchDirectory } from "../../../support/images.js";
import { CLI, Transcript, useCleanUp } from "../../../support/world.js";
import { LiveModule } from "../../support/live-module.js";
import { runCommand } from "../../support/cli.js";
import { saveUpdate } from "../../support/updates.js";
import { address, assertFails, assertRuns, CRASHES, duringTransfer, throughSystem, updateOf } from "./support.js";

describe("hf-bl100 update, on a module that demands pairing", () => {
  const inScratch = scratchDirectory();
  const later = useCleanUp();
  const file = (options) => saveUpdate(inScratch("update.cyacd"), options);
  let live;
  beforeEach(async () => {
    live = await LiveModule.start();
    later(() => live.close());
  });

  it("pairs without a passkey at SEC 1, and then gives the verify code", async () => {
    await live.restartWith("AT:SEC-1", "AT:PID-BEEF");
    await updateOf(live, file(), { code: "BEEF" });
    await assertRuns(live, "77.7");
  });

  it("takes --passkey at SEC 2, and resumes after a lost link", async () => {
    await live.restartWith("AT:SEC-2", "AT:PASS-012345");
    duringTransfer(live, () => live.world.air.stall(4_500_000));
    const update = updateOf(live, file(), { passkey: "012345" });
    await update;
    assert.match(update.said, /Resuming at \d+%\.\n(.*\n)*Updated: the module runs version 77\.7\.\n$/);
  });

  it("asks for the passkey that the module shows, once for all its links", async () => {
    await live.restartWith("AT:SEC-2");
    const flags = ["--hci", `127.0.0.1:${live.port}`, "--address", address];
    const child = spawn(process.execPath, [...CLI, "update", file(), ...flags]);
    const exit = once(child, "exit");
    later(() => child.kill("SIGKILL"));
    const output = new Transcript(child.stdout, child.stderr);
    await output.until(/Passkey .*: /);
    child.stdin.write("12\n");
    await output.until(/Try again, a passkey is 6 digits: /);
    child.stdin.write(`${await live.shownPasskey()}\n`);
    const [rest] = await output.until(/^.*Updated: the module runs version 77\.7/s);
    assert.doesNotMatch(rest, /Passkey/);
    assert.deepEqual(await exit, [0, null]);
  });

  it("tells of a wrong passkey, and of a module that takes no new pairing", async () => {
    await live.restartWith("AT:SEC-2", "AT:PASS-012345");
    const path = file({ bundle: CRASHES });
    await assert.rejects(updateOf(live, path, { passkey: "543210" }), refusal("pairing failed: the passkey is wrong"));
    await live.restartWith("AT:PAIR-0");
    await assert.rejects(
      updateOf(live, path, { passkey: "012345" }),
      refusal(/takes no new pairing: send it AT:PAIR-1/),
    );
    assert.equal(live.world.module.snapshot().otaMode, false);
  });

  it("says which way can pair, where noble's HCI driver cannot", async () => {
    await live.restartWith("AT:SEC-1");
    const ended = await runCommand(
      ["update", file({ bundle: CRASHES }), "--address", address],
      throughSystem(live.port),
    );
    assertFails(ended, /demands pairing.*use --adapter hci0/);
  });
});
