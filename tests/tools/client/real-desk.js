// `hf-bl100 sim` in a process of its own, as the module for a command under test.
import { startSim } from "../../support/world.js";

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
