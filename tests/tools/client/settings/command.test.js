import assert from "node:assert/strict";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { loadCommand, saveCommand } from "../../../../tools/client/settings/command.js";
import { parseSettings } from "../../../../tools/client/settings/file.js";
import { listenOnLoopback } from "../../../../tools/simulator/ports/listen.js";
import { keyPair, refusal } from "../../../support/images.js";
import { useCleanUp, useFiles } from "../../../support/world.js";
import { PATIENT, realModule } from "../real-desk.js";
import { runCommand } from "../../support/cli.js";

const FORMAT_1 = join(import.meta.dirname, "../../../fixtures/settings/format-1.txt");
const valuesIn = (path) => parseSettings(readFileSync(path, "utf8")).values;

describe("hf-bl100 settings", () => {
  const later = useCleanUp();
  const file = useFiles(later);
  const flags = (more) => ({ port: file("absent"), timeout: "1", ...more });
  const save = (path, more) => saveCommand(path, flags(more), new PassThrough());
  const load = (path, more) => loadCommand(path, flags(more), new PassThrough());

  it("loads a file through a serial port, and saves the same values for their owner alone", async () => {
    const { port } = await realModule(later, file("port"));
    const loaded = await runCommand(["settings", "load", FORMAT_1, "--port", port, ...PATIENT]);
    assert.deepEqual([loaded.status, loaded.stderr], [0, ""]);
    assert.match(
      loaded.stdout,
      /^Found a module with this firmware, .* 115200 baud\.\nChanged REN, .*\n.* 460800 baud/,
    );

    const saved = await runCommand([
      "settings",
      "save",
      file("copy.txt"),
      "--port",
      port,
      "--baud",
      "460800",
      ...PATIENT,
    ]);
    assert.deepEqual([saved.status, saved.stderr], [0, ""]);
    assert.deepEqual(valuesIn(file("copy.txt")), valuesIn(FORMAT_1));
    assert.equal(statSync(file("copy.txt")).mode & 0o777, 0o600);
  });

  it("looks at the file before the port", async () => {
    writeFileSync(file("bad"), "hf-bl100 settings 1\nREN = Pump\nTPL = 99\n");
    await assert.rejects(load(file("bad")), refusal(/bad: line 3: TPL is not valid/));
    await assert.rejects(load("/dev/zero"), refusal(/too large/));
    writeFileSync(file("a.key"), keyPair().privatePem);
    await assert.rejects(save(file("a.key")), refusal(/would overwrite a private key/));
  });

  it("says what is wrong with a port or a flag", async () => {
    writeFileSync(file("notes"), "notes");
    for (const [more, message] of [
      [{}, /absent: there is no such port$/],
      [{ port: file("notes") }, /notes: it is not a serial port$/],
      [{ port: "/dev/null" }, /null: it is not a serial port$/],
      [{ port: "tcp:7000" }, /a serial port's path, or rfc2217:\/\/HOST:PORT$/],
      [{ port: "rfc2217:7000" }, /write rfc2217:\/\/HOST:PORT$/],
      [{ baud: "14400" }, /^--baud takes one of 4800, 9600, /],
      [{ timeout: "soon" }, /^--timeout takes seconds/],
    ]) {
      await assert.rejects(save(file("out"), more), refusal(message));
    }
    assert.equal(readFileSync(file("notes"), "utf8"), "notes");
  });

  it("tells a server that does not speak RFC 2217, or is not there", async () => {
    const server = createServer((socket) => socket.on("error", () => {}).resume());
    const port = `rfc2217://127.0.0.1:${await listenOnLoopback(server, 0)}`;
    await assert.rejects(save(file("out"), { port }), refusal(/does not answer as an RFC 2217 server$/));
    server.close();
    await assert.rejects(save(file("out"), { port, timeout: "60" }), refusal(/: connection refused$/));
  });
});
