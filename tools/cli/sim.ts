import { Option, type Command } from "commander";
import { Simulator, type SimulatorOptions } from "../../hosts/desktop/api/simulator.js";
import { serveBenchProtocol } from "../simulator/bench-protocol/stdio.js";
import { adapterAttachment } from "../simulator/adapter/attachment.js";
import { consoleAttachment } from "../simulator/console/attachment.js";
import type { CleanUp, Attachment } from "../simulator/session/attachment.js";
import { hciAttachment } from "../simulator/hci/attachment.js";
import { panelAttachment } from "../simulator/panel/attachment.js";
import { phoneAttachment } from "../simulator/phone-port/attachment.js";
import { captureAttachment, vcdAttachment } from "../simulator/traces/attachment.js";
import { uartAttachment } from "../simulator/serial-port/attachment.js";
import { checkOutputs, type OutputFlags } from "../simulator/outputs.js";
import { Session } from "../simulator/session/session.js";
import { readPublicKeyPem } from "../images/keys.js";
import { STOP_SIGNALS } from "../client/signals.js";

/**
 * In the order of their start. Traces come after all that can fail, since they replace an earlier one. The console is
 * last, so that no command comes before the others are up.
 */
const ATTACHMENTS: readonly Attachment[] = [
  uartAttachment,
  phoneAttachment,
  hciAttachment,
  adapterAttachment,
  panelAttachment,
  captureAttachment,
  vcdAttachment,
  consoleAttachment,
];

type Flags = Pick<SimulatorOptions, "engine" | "state"> & OutputFlags & { publicKey?: string; stdio?: true };

export function register(program: Command): void {
  const attachmentOptions = ATTACHMENTS.flatMap(({ options }) => options);
  const stdio = new Option("--stdio", "speak the bench protocol on standard input and output, in virtual time");
  const command = program.command("sim").description("run a simulated module");
  for (const option of attachmentOptions) command.addOption(option);
  command
    .option("--state <dir>", "keep the flash in this directory")
    .option("--engine <name>", "what runs the firmware: node (the default) or xs")
    .option("--public-key <file>", "take updates that are signed for this key")
    .addOption(stdio.conflicts(attachmentOptions.map((option) => option.attributeName())))
    .action(async (flags: Flags) => {
      const publicKey = flags.publicKey === undefined ? undefined : readPublicKeyPem(flags.publicKey);
      const options = { engine: flags.engine, state: flags.state, publicKey };
      await (flags.stdio ? runInVirtualTime(options) : runInRealTime(options, flags));
    });
}

async function runInVirtualTime(options: SimulatorOptions): Promise<void> {
  const sim = new Simulator(options);
  try {
    await serveBenchProtocol(sim, process.stdin, process.stdout);
  } finally {
    sim.close();
  }
}

async function runInRealTime(options: SimulatorOptions, flags: Flags): Promise<void> {
  checkOutputs(flags);
  const session = new Session(options, process.stdout);
  for (const signal of STOP_SIGNALS) process.on(signal, session.quit);
  const cleanUps: (CleanUp | undefined)[] = [];
  try {
    // Each attachment knows the type of its own flags.
    for (const attachment of ATTACHMENTS) cleanUps.unshift(await attachment.start(session, flags as never));
    session.world.module.power(true);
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
