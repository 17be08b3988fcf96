import assert from "node:assert/strict";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Command, encodePacket } from "../../../modules/update/packet.js";
import { Uuid } from "../../../tools/bluetooth/uuids.js";
import { obey } from "../../../tools/simulator/console/attachment.js";
import { linesOf } from "../../../tools/simulator/console/input.js";
import { statusOf } from "../../../tools/simulator/panel/status.js";
import { Update } from "../../../tools/simulator/panel/upload.js";
import { formatCyacd } from "../../../tools/images/cyacd.js";
import { keyPair } from "../../support/images.js";
import { useCleanUp } from "../../support/world.js";
import { updateFile } from "../support/updates.js";
import { steppedSession } from "./session-support.js";

const ENTER = [Uuid.bootloader, encodePacket(Command.enter, [], "sum")];

describe("the console", () => {
  const later = useCleanUp();

  describe("reads", () => {
    async function read(chunks) {
      const lines = [];
      for await (const line of linesOf(chunks)) if (line !== "") lines.push(line.message ?? line);
      return lines;
    }

    function* endless(text) {
      for (const chunk = Buffer.alloc(65536, text); ;) yield chunk;
    }

    it("any line end and any Unicode encoding", async () => {
      const text = "status\r\nsend 21°C\rhelp";
      const wide = [Buffer.from(`\ufeff${text}`, "utf16le"), Buffer.from(text, "utf16le").swap16()];
      const utf32 = Buffer.from(Uint32Array.from(text, (character) => character.charCodeAt(0)).buffer);
      for (const bytes of [Buffer.from(text), ...wide, utf32]) {
        assert.deepEqual(await read([bytes.subarray(0, 16), bytes.subarray(16)]), ["status", "send 21°C", "help"]);
      }
      assert.deepEqual(await read([]), []);
    });

    it("no line that it would have to guess at", async () => {
      const [error, next] = await read([Buffer.from("send 21°C\nhelp\n", "latin1")]);
      assert.deepEqual([error, next], ["the line is not UTF-8: write other bytes as \\xNN", "help"]);
    });

    it("only the start of an endless input without lines", async () => {
      for (const text of ["\0", "x"]) assert.match(String(await read(endless(text))), /^the console's input is not/);
    });

    it("a flood of commands without starving the rest of the program", async () => {
      const { session, printed } = steppedSession(later);
      const flood = obey(session, [Buffer.from(`\ufeff${"cts 0\n".repeat(1000)}status\n`)]);
      await nextTurn();
      assert.doesNotMatch(printed(), /pins|error/);
      await flood;
      assert.match(printed(), /pins/);
    });
  });

  it("takes no more for the phone than its queue can hold", async () => {
    const { session, app, world, run, printed } = steppedSession(later);
    app.connect();
    run(1000);
    await obey(session, [Buffer.from("send x\nbattery\napp VER?\n".repeat(1500))]);
    assert.match(printed(), /error: earlier writes still wait for the link/);
    assert.equal(world.phone.queued, 4097);
  });

  it("shows UTF-8 that the phone gets as text", () => {
    const { app, run, configure, printed } = steppedSession(later);
    app.connect();
    run(1000);
    configure("21°C\u202e");
    assert.match(printed(), /the phone got "21°C\\xe2\\x80\\xae\\r\\n"/);
  });

  describe("during an update", () => {
    const { key, publicKey } = keyPair();

    async function update(rig, file) {
      rig.app.connect();
      rig.run(1000);
      const upload = new Update(rig.session);
      upload.start(formatCyacd(file));
      while (upload.status.state === "running") await nextTurn(rig.run(20));
      return { ...rig, status: upload.status };
    }

    it("says why it was refused", async () => {
      const small = { key, bundle: "// small" };
      for (const [options, file, reason] of [
        [{}, small, /update refused: the simulator was started without --public-key/],
        [{ publicKey: keyPair().publicKey }, small, /update refused: the image is not signed with the key of/],
        [{ publicKey }, { ...small, target: "nrf52840" }, /update given up before its first row.*--target sim/],
      ]) {
        const { printed, run } = await update(steppedSession(later, options), updateFile(file));
        run(200);
        assert.match(printed(), reason);
      }
    });

    /** What the console prints of a client that sends Enter outside OTA mode, writes the rest, and leaves. */
    function afterRefusedEnter(...writes) {
      const { app, world, run, printed } = steppedSession(later);
      app.connect();
      run(1000);
      world.phone.subscribe(Uuid.bootloader, true);
      for (const [uuid, bytes] of [ENTER, ...writes]) {
        world.phone.write(uuid, bytes, true);
        run(200);
      }
      app.disconnect();
      run(200);
      return printed();
    }

    it("says once that the module is not in OTA mode, if the client leaves or insists", () => {
      assert.match(afterRefusedEnter(), /update refused: the module is not in OTA mode.*\n.*disconnected/);
      assert.equal(afterRefusedEnter(ENTER, ENTER).match(/not in OTA mode/g).length, 1);
    });

    it("reports no refusal when a client sends Enter only to learn the mode", () => {
      assert.doesNotMatch(afterRefusedEnter([Uuid.app, Buffer.from("\x05\x0eVER?")]), /refused/);
      assert.doesNotMatch(afterRefusedEnter([Uuid.otaSwitch, Buffer.from("bootloader")]), /refused/);
    });

    it("never says advertising while the link is up, nor does the panel", async () => {
      const rig = steppedSession(later, { publicKey });
      const states = new Set();
      rig.session.pacer.add(() => void (rig.world.air.link && states.add(statusOf(rig.session).state)));
      const { status } = await update(rig, updateFile({ key }));
      rig.run(1000);
      assert.match(status.text, /^updated/);
      const afterInstall = rig.printed().split("started by a restart").at(-1);
      assert.match(afterInstall, /connected, interval/);
      assert.doesNotMatch(afterInstall, /connected, interval.*advertising|refused/s);
      assert.deepEqual([...states], ["connected"]);
    });
  });
});
