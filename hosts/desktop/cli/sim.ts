import type { Command } from "commander";
import { Simulator, type SimulatorOptions } from "../api/simulator.js";
import { serveBench } from "../bench/stdio.js";
import { readPublicKeyPem } from "../update/keys.js";

export function register(program: Command): void {
  program
    .command("sim")
    .description("run a simulated module")
    .option("--state <dir>", "keep the flash in this directory")
    .option("--engine <name>", "what runs the firmware: node or xs", "node")
    .option("--public-key <file>", "take updates that are signed for this key")
    .option("--stdio", "speak the bench protocol on standard input and output, in virtual time")
    .action(async ({ engine, state, publicKey }: SimulatorOptions) => {
      const sim = new Simulator({ engine, state, publicKey: publicKey && readPublicKeyPem(publicKey) });
      try {
        await serveBench(sim, process.stdin, process.stdout);
      } finally {
        sim.close();
      }
    });
}
