import { Option } from "commander";
import type { Attachment } from "../session/attachment.js";

/** A real Bluetooth controller, through which a real phone reaches the module. */
export const adapterAttachment: Attachment<{ adapter?: string }> = {
  options: [
    new Option(
      "--adapter <name>",
      "go on the air through a Bluetooth adapter: hci0 on Linux, or HOST:PORT for H4",
    ).conflicts(["phone", "hci"]),
  ],

  async start(session, { adapter }) {
    return adapter === undefined ? undefined : (await import("./on-air.js")).goOnAir(session, adapter);
  },
};
