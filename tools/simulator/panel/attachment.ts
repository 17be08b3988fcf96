import { InvalidArgumentError, Option } from "commander";
import type { Attachment } from "../session/attachment.js";

/** A port that stays the same lets an open page find the next simulator. 0 is any. */
const DEFAULT_PORTS = [8100, 8101, 8102, 8103, 0];

/** A page on loopback that shows the module and drives it. */
export const panelAttachment: Attachment<{ panel?: number | false }> = {
  options: [
    new Option("--panel <port>", "serve the panel on this port; 0 is any (default: 8100, or a free one)").argParser(
      port,
    ),
    new Option("--no-panel", "serve no panel"),
  ],

  async start(session, { panel }) {
    if (panel === false) return undefined;
    const { openPanel } = await import("./panel.js");
    const { url, close } = await openPanel(session, panel === undefined ? DEFAULT_PORTS : [panel]);
    session.log.print(`Panel  ${url}`);
    return close;
  },
};

function port(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError("A port is a number from 0 to 65535.");
}
