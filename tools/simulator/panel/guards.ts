// Any web page can aim a browser at a loopback port. These let in only the panel's own page, and local tools.
import type { IncomingMessage } from "node:http";
import { UserError } from "../../../hosts/desktop/base/errors.js";

/** Any port is accepted, so that the panel works through port forwarding. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/i;

export const SECURITY_HEADERS = {
  "Content-Security-Policy": [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join("; "),
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

export class HttpError extends UserError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function checkSender({ headers, url }: IncomingMessage): void {
  const { host = "", origin, "sec-fetch-site": site = "none" } = headers;
  if (!LOOPBACK_HOST.test(host)) throw new HttpError(403, "the panel answers only to 127.0.0.1 and localhost");
  const foreignOrigin = origin !== undefined && origin !== `http://${host}`;
  // Another site may link to the page, and do no more.
  const foreignSite = site !== "none" && site !== "same-origin" && url !== "/";
  if (foreignOrigin || foreignSite) throw new HttpError(403, "the panel takes no requests from other pages");
}

/** `type` is one that no form can send. */
export function readBody(request: IncomingMessage, type: string, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const tooLarge = new HttpError(413, `too large: the most is ${maxBytes / 1024} kB`);
    if (request.headers["content-type"]?.split(";")[0] !== type) throw new HttpError(415, `the body must be ${type}`);
    if (Number(request.headers["content-length"]) > maxBytes) throw tooLarge;

    const chunks: Buffer[] = [];
    let bytes = 0;
    request
      .on("data", (chunk: Buffer) => ((bytes += chunk.length) > maxBytes ? reject(tooLarge) : chunks.push(chunk)))
      .on("end", () => resolve(Buffer.concat(chunks)))
      .on("error", () => reject(new HttpError(400, "the request broke off")));
  });
}
