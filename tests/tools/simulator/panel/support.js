import { once } from "node:events";
import { existsSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:net";
import { delimiter, join } from "node:path";
import { startSim, Transcript } from "../../../support/world.js";

const PATIENCE_MS = 60_000;
const BROWSERS = ["chromium", "chromium-browser", "google-chrome"];
const FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];

/** A simulator with its panel on a free port, once it has started. */
export async function startPanel(later, args = []) {
  const sim = startSim(later, ["--panel", "0", "--uart", "tcp:0", ...args]);
  const [banner] = await sim.output.until(/^.*(advertising as|connected, interval)/s);
  const portOf = (name) => Number(new RegExp(`${name} .*127\\.0\\.0\\.1:(\\d+)`).exec(banner)[1]);

  /** A client of the port that the simulator printed under that name. */
  async function open(name) {
    const socket = connect(portOf(name), "127.0.0.1");
    later(() => socket.destroy());
    await once(socket, "connect");
    return { write: (bytes) => socket.write(bytes), output: new Transcript(socket) };
  }
  return { ...sim, portOf, open, url: `http://127.0.0.1:${portOf("Panel")}/` };
}

/** Unlike `fetch`, it can send any header and any path. */
export async function ask(url, path, { body, ...options } = {}) {
  const method = body === undefined ? "GET" : "POST";
  const [response] = await once(request(url, { path, method, agent: false, ...options }).end(body), "response");
  return {
    status: response.statusCode,
    headers: response.headers,
    text: Buffer.concat(await response.toArray()).toString(),
  };
}

export function act(url, action, headers = {}) {
  const body = typeof action === "string" ? action : JSON.stringify(action);
  return ask(url, "/action", { body, headers: { "Content-Type": "application/json", ...headers } });
}

/** Inside a `describe`: returns a function that opens a page, which must end the test with no error and no stray request. */
export function useChromium(later) {
  let browser;
  before(async function () {
    const candidates = (process.env.PATH ?? "")
      .split(delimiter)
      .flatMap((path) => BROWSERS.map((name) => join(path, name)));
    const executablePath = process.env.HF_BL100_CHROMIUM ?? candidates.find((path) => existsSync(path));
    if (!executablePath) {
      const need = "these tests need Chromium, on PATH or in HF_BL100_CHROMIUM";
      if (process.env.CI) throw new Error(need);
      console.log(`    skipped: ${need}`);
      this.skip();
    }
    const { chromium } = await import("playwright-core");
    browser = await chromium.launch({ executablePath, args: FLAGS });
  });
  after(() => browser?.close());

  return async (url, options = {}) => {
    const page = await browser.newPage({ viewport: { width: 1360, height: 860 }, ...options });
    page.setDefaultTimeout(PATIENCE_MS);
    page.faults = [];
    page.on("pageerror", (error) => page.faults.push(error.message));
    page.on(
      "console",
      (message) => /Content Security|Trusted/.test(message.text()) && page.faults.push(message.text()),
    );
    page.on("request", (sent) => sent.url().startsWith(url) || page.faults.push(`asked for ${sent.url()}`));
    later(() => page.close());
    await page.goto(url);
    return page;
  };
}
