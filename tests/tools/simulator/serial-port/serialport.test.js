import assert from "node:assert/strict";
import { useCleanUp } from "../../../support/world.js";
import { startSerialport, VERSION, wiredModule } from "./support.js";

describe("the UART's pseudo-terminal, with serialport as a user who is not root,", () => {
  const later = useCleanUp();
  before(function () {
    if (process.platform !== "linux") this.skip();
  });

  /** The simulator looks at the port only in `run`. */
  async function opened() {
    const [rig, js] = [await wiredModule(later, undefined), startSerialport(later)];
    rig.pumps = false;
    rig.call = (...args) => js(`call(...${JSON.stringify(args)})`);
    rig.open = (options) => js(`open(${JSON.stringify({ path: rig.host.name, ...options })})`);
    rig.send = async (line, ms = 80) => (await rig.call("write", `${line}\r\n`), rig.run(ms));
    rig.ask = async (line, ms) => (await rig.send(line, ms), js("readLine()"));
    return rig;
  }

  it("takes a command at once after each change of rate, and after each reopening", async () => {
    const { open, call, ask, discards, printed } = await opened();
    await open();
    for (const baudRate of [9600, 57600, 115200]) {
      assert.equal(await ask(`AT:BPS-${baudRate}`), "AT:OK\r\n");
      await call("update", { baudRate });
      assert.match(await ask("AT:VER?"), VERSION);
      await call("close");
      await open({ baudRate });
      assert.match(await ask("AT:VER?"), VERSION);
    }
    assert.deepEqual(discards, []);
    assert.doesNotMatch(printed(), /warning/);
  });

  it("keeps a pause after drained bytes", async () => {
    const { open, call, ask, run, connectPhone, notifications } = await opened();
    connectPhone();
    await open();
    await call("write", "x".repeat(200));
    await call("drain");
    run(5);
    assert.match(await ask("AT:VER?", 500), VERSION);
    assert.equal(notifications.join(""), "x".repeat(200));
  });

  it("does not answer at another rate, or with odd parity", async () => {
    const { open, call, send, discards } = await opened();
    for (const [options, cause] of [
      [{ baudRate: 14400 }, /the host is at 14400/],
      [{ baudRate: 250000 }, /the host is at 250000/],
      [{ parity: "odd" }, /the host uses 8O1/],
    ]) {
      await open(options);
      await send("AT:VER?");
      assert.match(discards.at(-1), cause);
      await call("close");
    }
  });
});
