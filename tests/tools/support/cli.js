import { spawn } from "node:child_process";
import { once } from "node:events";
import { CLI } from "../../support/world.js";

const GIVE_UP_MS = 600_000;

/**
 * Runs `hf-bl100` to its end without blocking this process, which may be its simulator. Once the output matches
 * `interruptAt`, it presses Ctrl-C: twice, unless `interruptions` is 1. `env` adds to the environment.
 */
export async function runCommand(args, { nodeFlags = [], env, cwd, interruptAt, interruptions = 2 } = {}) {
  const child = spawn(process.execPath, [...nodeFlags, ...CLI, ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: "", stderr: "" };
  let interrupted = false;
  for (const name of Object.keys(output)) child[name].on("data", (chunk) => (output[name] += chunk));
  child.stdout.on("data", () => {
    if (interrupted || !interruptAt?.test(output.stdout)) return;
    interrupted = child.kill("SIGINT");
    if (interruptions > 1) setTimeout(() => child.kill("SIGINT"), 50);
  });
  const giveUp = setTimeout(() => child.kill("SIGKILL"), GIVE_UP_MS);
  const [status] = await once(child, "close");
  clearTimeout(giveUp);
  return { status, ...output };
}
