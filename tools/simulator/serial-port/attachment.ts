import { Option } from "commander";
import { baudFits, wireUs } from "../../../hosts/desktop/chip/byte-timing.js";
import { wrongBaud } from "../session/discards.js";
import { openPort } from "../ports/open.js";
import { Outbox } from "../ports/outbox.js";
import type { Attachment } from "../session/attachment.js";

const FACTORY_BAUD = 115200;
/** No client can be in time for the first status lines, so their loss is no news. */
const START_US = 1_000_000;
/** So much is read ahead of the wire, so that a hiccup of this process puts no pause into a burst. */
const READ_AHEAD_US = 300_000;

/** The module's UART as a serial port. Its client is the host, and always obeys RTS. */
export const uartAttachment: Attachment<{ uart?: string }> = {
  options: [new Option("--uart <path>", "link the UART's serial port at this path, or serve it at tcp:PORT")],

  async start({ world, pacer, app, log }, flags) {
    const port = await openPort(flags.uart, () => pacer.act());
    const outbox = new Outbox(port, log, "for the host");
    log.print(`UART   ${port.name}`);

    let output: { bytes: Uint8Array; baud: number }[] = [];
    const stopListening = world.observers.add((event) => event.e === "uart" && output.push(event));

    function understood({ bytes, baud }: (typeof output)[number]): boolean {
      const clientBaud = port.hasClient ? port.clientBaud(baud) : baud;
      if (baudFits(baud, clientBaud)) return true;
      log.discard(bytes.length, "for the host", wrongBaud(clientBaud, baud));
      return false;
    }

    let suggested = false;
    /** Waits for the module's start, which tells its saved rate. */
    function suggest(): void {
      if (suggested || !world.module.baud) return;
      suggested = true;
      log.print(`\nTry    ${port.hint(world.module.baud)}`);
      if (app.wanted)
        log.print("       and paste AT:HELP with its line end: while a phone listens, slow typing is data.");
      else log.print("       and type AT:HELP.");
      log.print("       This console takes commands too: type help.\n");
    }

    const stopPumping = pacer.add(() => {
      suggest();
      const baud = world.module.baud ?? FACTORY_BAUD;
      const input = port.read(Math.floor(READ_AHEAD_US / wireUs(1, baud)) - world.line.queued);
      if (input) world.line.send(input, port.clientBaud(baud), true);

      if (!port.hasClient && world.clock.now < START_US) output = [];
      const retryMs = outbox.flush(output.filter(understood).map(({ bytes }) => bytes));
      output = [];
      return port.pollMs ?? retryMs;
    });

    return () => {
      stopListening();
      stopPumping();
      port.close();
    };
  },
};
