// From a command's flags to a line to the module, with Ctrl-C turned into a request to stop.
import type { Writable } from "node:stream";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { REAL_CLOCK, Waiter } from "../clock.js";
import { LocalPort } from "../serial/local-port.js";
import type { Port } from "../serial/port.js";
import { Rfc2217Port } from "../serial/rfc2217-port.js";
import { AtLine, FAST_RATES, ORIGINAL_RATES } from "./at-line.js";
import { STOP_SIGNALS } from "../signals.js";

export interface PortFlags {
  readonly port: string;
  readonly baud?: string;
  readonly timeout: string;
}

export type Say = (line: string) => void;

/** Work on a module must not stop because its output has lost its reader. */
export function sayTo(output: Writable): Say {
  output.on("error", () => undefined);
  return (line) => void output.write(`${line}\n`);
}

export function likelyRates({ baud }: PortFlags): number[] {
  if (baud === undefined) return [];
  const rates = [...ORIGINAL_RATES, ...FAST_RATES].sort((a, b) => a - b);
  if (!rates.includes(Number(baud))) throw new UserError(`--baud takes one of ${rates.join(", ")}`);
  return [Number(baud)];
}

function openPort(name: string, patienceMs: number): Promise<Port> {
  if (/^rfc2217:/i.test(name)) return Rfc2217Port.open(name, patienceMs);
  if (/^$|^(tcp|socket):/i.test(name)) throw new UserError("--port takes a serial port's path, or rfc2217://HOST:PORT");
  return LocalPort.open(name);
}

/** While `work` runs, a signal only interrupts its waiter, however often it comes, so that `work` can tidy up. */
export async function withLine<Result>(flags: PortFlags, work: (line: AtLine) => Promise<Result>): Promise<Result> {
  const patienceMs = Number(flags.timeout) * 1000;
  if (!(patienceMs >= 1000 && patienceMs <= 600_000)) throw new UserError("--timeout takes seconds, from 1 to 600");
  const port = await openPort(flags.port, patienceMs);
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  for (const signal of STOP_SIGNALS) process.on(signal, interrupt);
  try {
    return await work(new AtLine(port, new Waiter(REAL_CLOCK, patienceMs, interruption.signal)));
  } finally {
    await port.close();
    for (const signal of STOP_SIGNALS) process.off(signal, interrupt);
  }
}
