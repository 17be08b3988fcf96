import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { serveHci } from "../../../../tools/simulator/hci/serve.js";
import { refusal } from "../../../support/images.js";
import { openBleHost } from "./stacks.js";
import { hex } from "./support.js";
import { LiveModule, until } from "../../support/live-module.js";

describe("the HCI port", () => {
  let live;
  beforeEach(async () => (live = await LiveModule.start()));
  afterEach(() => live.close());

  const attach = () => connect(live.port, "127.0.0.1").on("error", () => undefined);

  it("ends a client whose stream is malformed, and no other", async () => {
    const stack = await openBleHost(live.port);
    const phone = await stack.connect();
    for (const [stream, why] of [
      ["47 45 54 20", "0x47 starts no H4 packet from an LE host"],
      ["02 0100 ffff", "an ACL packet has 65535 bytes, where a buffer holds 251"],
    ]) {
      const socket = attach();
      socket.write(hex(`01 030c 00 ${stream}`));
      assert.deepEqual(Buffer.concat(await socket.toArray()), hex("04 0e 04 01 030c 00"));
      assert.ok(live.console.includes(`a host stack is cut off: ${why}\n`));
    }
    await phone.write("2b11", "still here");
    await live.expect("still here");

    stack.close();
    await live.expect("AT:CNN-3\r\nAT:CNN-1\r\n");
  });

  it("ends a client that does not read", async () => {
    const socket = attach().pause();
    await once(socket, "connect");
    const flood = hex("01 0210 00".repeat(2000));
    await until(() => (socket.write(flood), live.console.includes("cut off: it has stopped reading")));
    socket.destroy();
  });

  it("refuses a port that is taken, or is none", async () => {
    await assert.rejects(serveHci(live.session, String(live.port)), refusal(/it is in use/));
    for (const where of ["", "65536", "-1", "tcp:x", "localhost:9000"]) {
      await assert.rejects(serveHci(live.session, where), refusal(/give a port from 0 to 65535, or a path/));
    }
  });
});
