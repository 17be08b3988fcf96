import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { serveWebPage } from "../../../tools/web/server.js";
import { refusal } from "../../support/images.js";
import { CLI, Transcript, useCleanUp } from "../../support/world.js";
import { ask } from "../simulator/panel/support.js";

describe("hf-bl100 web", () => {
  const later = useCleanUp();

  it("serves the page on loopback, with every file that it names, until Ctrl-C", async () => {
    const child = spawn(process.execPath, [...CLI, "web", "--port", "0"]);
    const exit = once(child, "exit");
    later(() => child.kill("SIGKILL"));
    const [url] = await new Transcript(child.stdout, child.stderr).until(/http:\/\/127\.0\.0\.1:\d+\//);

    const { text, headers } = await ask(url, "/");
    assert.match(headers["content-security-policy"], /default-src 'none'/);
    const names = new Set(Array.from(text.matchAll(/(?:src|href)="(.*?)"/g), ([, name]) => name));
    assert.deepEqual([...names], ["icon.svg", "page.css", "page.js"]);
    for (const name of names) assert.equal((await ask(url, `/${name}`)).status, 200, name);
    child.kill("SIGINT");
    assert.deepEqual(await exit, [0, null]);
  });

  it("gives nothing else, and says so if its port is in use", async () => {
    const { url, close } = await serveWebPage(0);
    later(close);
    for (const path of ["/../server.ts", "/constructor", "//", "/page/index.html"]) {
      assert.equal((await ask(url, path)).status, 404, path);
    }
    assert.equal((await ask(url, "/", { body: "" })).status, 404);
    assert.equal((await ask(url, "/", { headers: { Host: "example.test" } })).status, 403);
    await assert.rejects(serveWebPage(Number(new URL(url).port)), refusal(/it is in use/));
  });
});
