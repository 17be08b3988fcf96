import { Option } from "commander";
import type { Attachment } from "../session/attachment.js";

export const captureAttachment: Attachment<{ capture?: string }> = {
  options: [new Option("--capture <file>", "record the Bluetooth traffic as btsnoop, for Wireshark")],

  async start(session, { capture }) {
    if (capture === undefined) return undefined;
    const [{ record }, { Capture }] = await Promise.all([import("./record.js"), import("./btsnoop.js")]);
    return record(session, capture, new Capture(session.world.air, Date.now()));
  },
};

export const vcdAttachment: Attachment<{ vcd?: string }> = {
  options: [new Option("--vcd <file>", "record the pins and the UART as VCD, for PulseView or GTKWave")],

  async start(session, { vcd }) {
    if (vcd === undefined) return undefined;
    const [{ record }, { Waveform }] = await Promise.all([import("./record.js"), import("./vcd.js")]);
    return record(session, vcd, new Waveform());
  },
};
