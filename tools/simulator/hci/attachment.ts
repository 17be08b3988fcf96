import { Option } from "commander";
import type { Attachment } from "../session/attachment.js";

/** A virtual Bluetooth controller, through which an outside host stack is the phone. */
export const hciAttachment: Attachment<{ hci?: string }> = {
  options: [
    new Option("--hci <port>", "serve a Bluetooth controller (H4) on this TCP port, or at a path as a serial port"),
  ],

  async start(session, { hci }) {
    return hci === undefined ? undefined : (await import("./serve.js")).serveHci(session, hci);
  },
};
