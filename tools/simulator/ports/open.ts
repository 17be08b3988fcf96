import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { Port } from "./port.js";
import { openTerminal, PtyPort } from "./pty.js";
import { TcpPort } from "./tcp.js";

/** `where` is a path to link a pseudo-terminal at, or tcp:PORT. Without it, whichever kind the system has. */
export async function openPort(where: string | undefined, news: () => void): Promise<Port> {
  if (where === "") throw new UserError("a port needs a path, or tcp:PORT");
  if (where?.startsWith("tcp:")) return TcpPort.open(portNumber(where), news);
  if (where?.startsWith("rfc2217:")) throw new UserError(`${where}: only the UART has rates and lines; use tcp:PORT`);
  const terminal = openTerminal();
  if (terminal) return new PtyPort(terminal, where, news);
  if (where === undefined) return TcpPort.open(0, news);
  throw new UserError(`there is no pseudo-terminal here to put at ${where}: use tcp:PORT`);
}

/** The number in tcp:PORT or rfc2217:PORT. */
export function portNumber(where: string): number {
  const number = where.slice(where.indexOf(":") + 1);
  if (/^\d+$/.test(number) && Number(number) <= 65535) return Number(number);
  throw new UserError(`${where}: PORT must be a number from 0 to 65535`);
}
