import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { messageOf, UserError } from "../../../hosts/desktop/base/errors.js";
import { listenOnLoopback, LOOPBACK } from "../ports/listen.js";
import { asset } from "./assets.js";
import type { Feed } from "./feed.js";
import { checkSender, HttpError, readBody, SECURITY_HEADERS } from "./guards.js";

const MAX_ACTION_BYTES = 64 * 1024;
/** Twice the text of an image that fills the staging bank. */
const MAX_UPDATE_BYTES = 2 * 1024 * 1024;
const MAX_CONNECTIONS = 32;
const REQUEST_TIMEOUT_MS = 30_000;

export interface Handlers {
  readonly feed: Feed;
  act(action: unknown): void;
  update(cyacd: Uint8Array): void;
}

export class PanelServer {
  readonly #server: Server;

  constructor(private readonly handlers: Handlers) {
    this.#server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS }, (request, response) => {
      this.#answer(request, response).catch((error: unknown) => refuse(response, error));
    });
    this.#server.maxConnections = MAX_CONNECTIONS;
  }

  /** Takes the first of the ports that is free, where 0 is any. Returns the page's address. */
  async listen([port, ...others]: readonly number[]): Promise<string> {
    try {
      return `http://${LOOPBACK}:${await listenOnLoopback(this.#server, port)}/`;
    } catch (error) {
      if (others.length) return this.listen(others);
      throw new UserError(`the panel ${messageOf(error)}`);
    }
  }

  close(): void {
    this.#server.close();
    this.#server.closeAllConnections();
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    for (const [name, value] of Object.entries(SECURITY_HEADERS)) response.setHeader(name, value);
    checkSender(request);
    const [path] = (request.url ?? "").split("?");
    switch (`${request.method} ${path}`) {
      case "GET /events":
        if (this.handlers.feed.full) throw new HttpError(503, "too many pages are open");
        return this.handlers.feed.add(response.writeHead(200, { "Content-Type": "text/event-stream" }));
      case "POST /action":
        this.handlers.act(parseJson(await readBody(request, "application/json", MAX_ACTION_BYTES)));
        return void response.writeHead(204).end();
      case "POST /update":
        this.handlers.update(await readBody(request, "application/octet-stream", MAX_UPDATE_BYTES));
        return void response.writeHead(204).end();
    }
    const found = request.method === "GET" && asset(path);
    if (!found) throw new HttpError(404, "there is no such page");
    response.writeHead(200, { "Content-Type": `${found.type}; charset=utf-8` }).end(found.text);
  }
}

function parseJson(body: Buffer): unknown {
  try {
    return JSON.parse(String(body));
  } catch {
    throw new UserError("the body is not JSON");
  }
}

function refuse(response: ServerResponse, error: unknown): void {
  const status = error instanceof HttpError ? error.status : error instanceof UserError ? 400 : 500;
  if (response.headersSent) response.destroy();
  else response.writeHead(status, { "Content-Type": "text/plain; charset=utf-8" }).end(messageOf(error));
}
