// Where host stacks attach: a TCP port on loopback, or a pseudo-terminal for those that expect a serial controller.
import { createServer } from "node:net";
import type { CleanUp } from "../session/attachment.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { Session } from "../session/session.js";
import { listenOnLoopback, LOOPBACK } from "../ports/listen.js";
import { openTerminal, PtyPort } from "../ports/pty.js";
import { Client } from "./client.js";

const MAX_CLIENTS = 16;

/** `where` is a port's number, with or without tcp: in front, or else a path. */
export async function serveHci(session: Session, where: string): Promise<CleanUp> {
  const port = where.replace(/^tcp:/, "");
  if (/^\d+$/.test(port) && Number(port) <= 65535) return serveTcp(session, Number(port));
  if (/^-?\d*$|:/.test(where)) throw new UserError(`--hci ${where}: give a port from 0 to 65535, or a path`);
  return serveTerminal(session, where);
}

async function serveTcp(session: Session, port: number): Promise<CleanUp> {
  const { pacer, log } = session;
  const clients = new Set<Client>();
  const server = createServer({ noDelay: true }, (socket) => {
    const write = (bytes: Buffer): number => {
      socket.write(bytes);
      return socket.writableLength;
    };
    const client = new Client(session, { write, cut: () => socket.destroy() });
    clients.add(client);
    socket
      .on("data", (chunk: Buffer) => pacer.act(() => client.receive(chunk)))
      .on("error", () => undefined)
      .on("close", () => clients.delete(client) && pacer.act(() => client.end()));
  });
  server.maxConnections = MAX_CLIENTS;
  log.print(`HCI    ${LOOPBACK}:${await listenOnLoopback(server, port)}`);

  const stopPumping = pacer.add(() => void clients.forEach((client) => client.flush()));
  return () => {
    stopPumping();
    server.close();
    for (const client of clients) client.end();
  };
}

function serveTerminal(session: Session, path: string): CleanUp {
  const terminal = openTerminal();
  if (!terminal) throw new UserError(`there is no pseudo-terminal here to put at ${path}: give --hci a port's number`);
  const port = new PtyPort(terminal, path);
  session.log.print(`HCI    ${port.name}`);

  let client: Client | undefined;
  let unread = Buffer.alloc(0);
  const write = (bytes: Buffer): number => (unread = Buffer.concat([unread, bytes])).length;
  const cut = (): void => void (unread = Buffer.alloc(0));

  const stopPumping = session.pacer.add(() => {
    const input = port.read(Infinity);
    // A terminal cannot be closed from this side: a client that is cut off is ignored until it leaves.
    if (input) (client ??= new Client(session, { write, cut })).receive(input);
    if (!port.hasClient) client = void client?.end();
    client?.flush();
    if (unread.length) unread = unread.subarray(port.write(unread));
    return port.pollMs;
  });
  return () => {
    stopPumping();
    client?.end();
    port.close();
  };
}
