import { once } from "node:events";
import type { AddressInfo, Server } from "node:net";
import { messageOf, UserError } from "../../../hosts/desktop/base/errors.js";

export const LOOPBACK = "127.0.0.1";

/** Returns the port, which the system picks if `port` is 0. */
export async function listenOnLoopback(server: Server, port: number): Promise<number> {
  try {
    await once(server.listen(port, LOOPBACK), "listening");
  } catch (error) {
    const inUse = (error as NodeJS.ErrnoException).code === "EADDRINUSE";
    const why = inUse ? "it is in use (port 0 picks a free one)" : messageOf(error);
    throw new UserError(`cannot listen on port ${port}: ${why}`, { cause: error });
  }
  return (server.address() as AddressInfo).port;
}
