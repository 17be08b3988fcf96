import assert from "node:assert/strict";
import { once } from "node:events";
import { get } from "node:http";
import { runCli, startSim, Transcript, useCleanUp } from "../../../support/world.js";
import { act, ask, startPanel } from "./support.js";

const OFF = { do: "power", on: false };

async function watch(later, url) {
  const [response] = await once(get(`${url}events`, { agent: false }), "response");
  later(() => response.destroy());
  const transcript = new Transcript(response);
  return { response, next: async () => JSON.parse((await transcript.until(/data: (.*)\n\n/))[1]) };
}

describe("the panel's server", () => {
  const later = useCleanUp();

  describe("of one simulator", () => {
    const atEnd = [];
    let url, port;
    before(async () => {
      ({ url } = await startPanel((cleanUp) => atEnd.push(cleanUp)));
      ({ port } = new URL(url));
    });
    after(() => Promise.all(atEnd.map((cleanUp) => cleanUp())));
    afterEach("nothing that was refused has switched it off", async () => {
      assert.equal((await act(url, { do: "reset" })).status, 204);
    });

    it("serves its four files under a strict policy, and no other file", async () => {
      const files = {
        "/": "text/html",
        "/panel.js": "text/javascript",
        "/panel.css": "text/css",
        "/panel.svg": "image/svg",
      };
      for (const [path, type] of Object.entries(files)) {
        const { status, headers } = await ask(url, path);
        assert.equal(status, 200);
        assert.ok(headers["content-type"].startsWith(type));
        assert.match(headers["content-security-policy"], /^default-src 'none';.*frame-ancestors 'none'/);
        assert.doesNotMatch(headers["content-security-policy"], /unsafe|\*|http|data:/);
        assert.equal(headers["access-control-allow-origin"], undefined);
      }
      for (const path of ["/server.ts", "/../package.json", "/firmware.js", "/constructor", "/action", "/%"]) {
        assert.equal((await ask(url, path)).status, 404, path);
      }
    });

    it("refuses a foreign Host", async () => {
      for (const Host of ["example.test", `example.test:${port}`, `localhost.example.test:${port}`, "127.0.0.1@x"]) {
        for (const path of ["/", "/events"]) assert.equal((await ask(url, path, { headers: { Host } })).status, 403);
        assert.equal((await act(url, OFF, { Host, Origin: `http://${Host}` })).status, 403);
      }
    });

    it("refuses a foreign Origin, another port of this machine too", async () => {
      for (const Origin of ["http://example.test", "null", "http://127.0.0.1:1", `https://127.0.0.1:${port}`]) {
        assert.equal((await act(url, OFF, { Origin })).status, 403);
        assert.equal((await ask(url, "/events", { headers: { Origin } })).status, 403);
      }
    });

    it("lets another site link to the page, and do no more", async () => {
      const headers = { "Sec-Fetch-Site": "cross-site" };
      assert.equal((await ask(url, "/", { headers })).status, 200);
      assert.equal((await ask(url, "/events", { headers })).status, 403);
      assert.equal((await act(url, OFF, { "Content-Type": "text/plain" })).status, 415);
    });

    it("answers as localhost, also through a forwarded port", async () => {
      const headers = { Host: "localhost:9000", Origin: "http://localhost:9000" };
      assert.equal((await act(url, { do: "supply", mv: 3000 }, headers)).status, 204);
    });

    it("bounds bodies, whether or not they declare their length", async () => {
      const padded = JSON.stringify(OFF).padEnd(64 * 1024 + 1);
      const open = { Connection: "keep-alive" };
      assert.equal((await act(url, padded, open)).status, 413);
      assert.equal((await act(url, padded, { ...open, "Transfer-Encoding": "chunked" })).status, 413);
      const headers = { ...open, "Content-Type": "application/octet-stream" };
      const { status, text } = await ask(url, "/update", { headers, body: Buffer.alloc(2 * 1024 * 1024 + 1) });
      assert.deepEqual([status, text], [413, "too large: the most is 2048 kB"]);
    });

    it("says what is wrong with an action", async () => {
      for (const [action, message] of [
        ["{", /not JSON/],
        ["null", /do must be one of/],
        [{ do: "constructor" }, /do must be one of/],
        [{ do: "pin", name: "BCTS", level: 1 }, /name must be one of/],
        [{ do: "supply", mv: 1e9 }, /mv must be/],
        [{ do: "power", on: "no" }, /true or false/],
        [{ do: "uart", data: "not base64!" }, /base64/],
        [{ do: "uart" }, /base64/],
        [{ do: "uart", data: "QQ==", baud: 0 }, /baud must be/],
        [{ do: "verify", text: 1234 }, /string/],
        [{ do: "verify", text: "12" }, /4 hex digits/],
        [{ do: "battery" }, /not connected/],
      ]) {
        const { status, text } = await act(url, action);
        assert.equal(status, 400);
        assert.match(text, message);
      }
    });

    it("bounds what waits for the UART", async () => {
      const send = () => act(url, { do: "uart", data: Buffer.alloc(45_000).toString("base64"), baud: 1200 });
      for (let sent = 0; sent < 5; sent++) assert.equal((await send()).status, 204);
      const { status, text } = await send();
      assert.deepEqual([status, text], [400, "earlier bytes still wait for the UART"]);
    });

    it("takes five pages at once", async () => {
      for (let open = 0; open < 5; open++) assert.equal((await watch(later, url)).response.statusCode, 200);
      assert.equal((await ask(url, "/events")).status, 503);
    });
  });

  it("shows a page that opens late what came before it", async () => {
    const { url } = await startPanel(later);
    const { status, entries } = await (await watch(later, url)).next();
    const sent = entries.filter(({ kind }) => kind === "tx").map(({ data }) => atob(data));
    assert.equal(sent.join(""), "AT:CNN-0\r\nAT:CNN-1\r\n");
    assert.deepEqual([status.state, status.phone.found.name], ["advertising", "HF-BL100-CU"]);
  });

  it("is on by default, with a port for each simulator, and lets it end while a page is open", async () => {
    const sims = [0, 1].map(() => startSim(later, ["--uart", "tcp:0"]));
    const urls = await Promise.all(sims.map(async ({ output }) => (await output.until(/Panel +(http:\S+)\n/))[1]));
    assert.notEqual(urls[0], urls[1]);
    for (const url of urls) assert.match(url, /^http:\/\/127\.0\.0\.1:\d+\/$/);
    await (await watch(later, urls[0])).next();
    assert.equal(await sims[0].stop("SIGINT"), 0);
    assert.equal((await ask(urls[1], "/")).status, 200);
  });

  it("is left out with --no-panel", async () => {
    const [banner] = await startSim(later, ["--uart", "tcp:0", "--no-panel"]).output.until(/^.*advertising/s);
    assert.doesNotMatch(banner, /Panel/);
  });

  it("refuses a port that is taken or is none, and --stdio", async () => {
    const taken = String((await startPanel(later)).portOf("Panel"));
    for (const [args, message] of [
      [["--panel", taken, "--uart", "tcp:0"], /^error: the panel cannot listen on port \d+: it is in use.*\n$/],
      [["--panel", "65536"], /0 to 65535/],
      [["--panel", "0", "--stdio"], /cannot be used with/],
    ]) {
      const { status, stderr } = runCli(["sim", ...args]);
      assert.match(stderr, message);
      assert.equal(status, 1);
    }
  });
});
