import { Option } from "commander";
import type { End } from "./end.js";

export const captureEnd: End<{ capture?: string }> = {
  options: [new Option("--capture <file>", "record the Bluetooth traffic as btsnoop, for Wireshark")],

  async start(session, { capture }) {
    if (capture === undefined) return undefined;
    const [{ record }, { Capture }] = await Promise.all([import("../trace/record.js"), import("../trace/btsnoop.js")]);
    return record(session, capture, new Capture(session.bench.air, Date.now()));
  },
};

export const vcdEnd: End<{ vcd?: string }> = {
  options: [new Option("--vcd <file>", "record the pins and the UART as VCD, for PulseView or GTKWave")],

  async start(session, { vcd }) {
    if (vcd === undefined) return undefined;
    const [{ record }, { Waveform }] = await Promise.all([import("../trace/record.js"), import("../trace/vcd.js")]);
    return record(session, vcd, new Waveform());
  },
};
