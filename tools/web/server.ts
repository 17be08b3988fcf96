// Serves the page's files on loopback. The page itself talks to the module, so the server holds no state.
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { messageOf } from "../../hosts/desktop/base/errors.js";
import { checkSender, HttpError, SECURITY_HEADERS } from "../simulator/panel/guards.js";
import { listenOnLoopback, LOOPBACK } from "../simulator/ports/listen.js";
import { webAsset } from "./assets.js";

/** A port that stays the same keeps a bookmark good. */
const USUAL_PORT = 8200;
const ANY_PORT = 0;

export interface WebServer {
  readonly url: string;
  close(): void;
}

/** With no `port`, it takes the usual one, or else any that is free. */
export async function serveWebPage(port?: number): Promise<WebServer> {
  const server = createServer(answer);
  const taken = await listenOnLoopback(server, port ?? USUAL_PORT).catch((error: unknown) => {
    if (port === undefined) return listenOnLoopback(server, ANY_PORT);
    throw error;
  });
  return { url: `http://${LOOPBACK}:${taken}/`, close: () => server.close().closeAllConnections() };
}

function answer(request: IncomingMessage, response: ServerResponse): void {
  const send = (status: number, type: string, text: string): void => {
    response.writeHead(status, { ...SECURITY_HEADERS, "Content-Type": `${type}; charset=utf-8` }).end(text);
  };
  try {
    checkSender(request);
    const [path] = (request.url ?? "").split("?");
    const found = (request.method === "GET" || request.method === "HEAD") && webAsset(path);
    if (found) send(200, found.type, found.text);
    else send(404, "text/plain", "there is no such page");
  } catch (error) {
    if (error instanceof HttpError) send(error.status, "text/plain", "open this page at 127.0.0.1 or localhost");
    else send(500, "text/plain", messageOf(error));
  }
}
