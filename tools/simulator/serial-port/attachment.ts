import { Option } from "commander";
import { openPort, portNumber } from "../ports/open.js";
import { TcpPort } from "../ports/tcp.js";
import type { Attachment } from "../session/attachment.js";
import type { Session } from "../session/session.js";
import { Cable } from "./cable.js";
import type { Host } from "./host.js";
import { PlainHost } from "./plain-host.js";
import { Rfc2217Host } from "./rfc2217-host.js";

/** The module's UART as a serial port. Its client is the host. */
export const uartAttachment: Attachment<{ uart?: string }> = {
  options: [
    new Option("--uart <path>", "link the UART's serial port at this path, or serve it at tcp:PORT or rfc2217:PORT"),
  ],

  async start(session, flags) {
    const { world, pacer, log } = session;
    const host = await openHost(flags.uart, () => pacer.act());
    log.print(`UART   ${host.name}`);
    if (host.pollMs && !host.settings) {
      log.print("       This system does not tell the port's rate. To have it checked, use --uart rfc2217:PORT.");
    } else if (!host.hasLines && host.settings) {
      log.print("       It cannot see even parity, 7 data bits or modem lines. For those, use --uart rfc2217:PORT.");
    }
    const cable = new Cable(session, host);

    // The hint waits for the module's start, since only then is its saved rate known.
    const stopWaiting = pacer.add(() => {
      if (!world.module.baud) return undefined;
      stopWaiting();
      return void suggest(session, host.hint(world.module.baud));
    });
    const stopPumping = pacer.add(() => cable.pump());

    return () => {
      stopWaiting();
      stopPumping();
      cable.close();
      host.close();
    };
  },
};

export async function openHost(where: string | undefined, news: () => void): Promise<Host> {
  if (!where?.startsWith("rfc2217:")) return new PlainHost(await openPort(where, news));
  return new Rfc2217Host(await TcpPort.open(portNumber(where), news, false));
}

function suggest({ app, log }: Session, commandLine: string): void {
  log.print(`\nTry    ${commandLine}`);
  if (app.wanted) log.print("       and paste AT:HELP with its line end: while a phone listens, slow typing is data.");
  else log.print("       and type AT:HELP.");
  log.print("       This console takes commands too: type help.\n");
}
