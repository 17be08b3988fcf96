import { Option, type Command } from "commander";
import { Simulator, type SimulatorOptions } from "../api/simulator.js";
import { serveBench } from "../bench/stdio.js";
import { adapterEnd } from "../ends/adapter.js";
import { consoleEnd } from "../ends/console.js";
import type { CleanUp, End } from "../ends/end.js";
import { hciEnd } from "../ends/hci.js";
import { panelEnd } from "../ends/panel.js";
import { phoneEnd } from "../ends/phone.js";
import { captureEnd, vcdEnd } from "../ends/trace.js";
import { uartEnd } from "../ends/uart.js";
import { Session } from "../live/session.js";
import { readPublicKeyPem } from "../update/keys.js";

/** In the order of their start. The console is last, so that no command comes before the others are up. */
const ENDS: readonly End[] = [uartEnd, phoneEnd, hciEnd, adapterEnd, captureEnd, vcdEnd, panelEnd, consoleEnd];
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

type Flags = Pick<SimulatorOptions, "engine" | "state"> & { publicKey?: string; stdio?: true };

export function register(program: Command): void {
  const endOptions = ENDS.flatMap((end) => end.options);
  const stdio = new Option("--stdio", "speak the bench protocol on standard input and output, in virtual time");
  const command = program.command("sim").description("run a simulated module");
  for (const option of endOptions) command.addOption(option);
  command
    .option("--state <dir>", "keep the flash in this directory")
    .option("--engine <name>", "what runs the firmware: node (the default) or xs")
    .option("--public-key <file>", "take updates that are signed for this key")
    .addOption(stdio.conflicts(endOptions.map((option) => option.attributeName())))
    .action(async (flags: Flags) => {
      const publicKey = flags.publicKey === undefined ? undefined : readPublicKeyPem(flags.publicKey);
      const options = { engine: flags.engine, state: flags.state, publicKey };
      await (flags.stdio ? runInVirtualTime(options) : runInRealTime(options, flags));
    });
}

async function runInVirtualTime(options: SimulatorOptions): Promise<void> {
  const sim = new Simulator(options);
  try {
    await serveBench(sim, process.stdin, process.stdout);
  } finally {
    sim.close();
  }
}

async function runInRealTime(options: SimulatorOptions, flags: Flags): Promise<void> {
  const session = new Session(options, process.stdout);
  for (const signal of SIGNALS) process.on(signal, session.quit);
  const cleanUps: (CleanUp | undefined)[] = [];
  try {
    // Each end knows the type of its own flags.
    for (const end of ENDS) cleanUps.unshift(await end.start(session, flags as never));
    session.bench.module.power(true);
    session.pacer.start();
    await session.over;
  } finally {
    session.pacer.stop();
    for (const cleanUp of cleanUps) await cleanUp?.();
    session.close();
  }
  // Output that nobody reads would keep the process alive.
  process.exit();
}
