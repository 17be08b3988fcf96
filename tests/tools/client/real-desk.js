// The real command line against `hf-bl100 sim`, each in a process of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { CLI, startSim } from "../../support/world.js";

/** So long that a busy machine fails no test. */
export const PATIENT = ["--timeout", "40"];

/** Gives the value for --port, and with `--hci 0` among the flags, the controller's port. */
export async function realModule(later, uart, ...flags) {
  const sim = startSim(later, ["--no-panel", "--uart", uart, ...flags]);
  const [, name] = await sim.output.until(/UART +(\S+).*\n/);
  const [, hci] = flags.includes("--hci") ? await sim.output.until(/HCI +127\.0\.0\.1:(\d+)/) : [];
  await sim.output.until(/Try /);
  return { sim, hci, port: uart.startsWith("rfc2217:") ? `rfc2217://127.0.0.1:${/\d+$/.exec(name)[0]}` : uart };
}

/** Runs `hf-bl100` to its end, and presses Ctrl-C twice once its output matches `interruptAt`. */
export async function run(args, { nodeFlags = [], env, interruptAt } = {}) {
  const child = spawn(process.execPath, [...nodeFlags, ...CLI, ...args], { env: { ...process.env, ...env } });
  const output = { stdout: "", stderr: "" };
  let interrupted = false;
  for (const name of Object.keys(output)) child[name].on("data", (chunk) => (output[name] += chunk));
  child.stdout.on("data", () => {
    if (interrupted || !interruptAt?.test(output.stdout)) return;
    interrupted = child.kill("SIGINT");
    setTimeout(() => child.kill("SIGINT"), 50);
  });
  const [status] = await once(child, "close");
  return { status, ...output };
}
