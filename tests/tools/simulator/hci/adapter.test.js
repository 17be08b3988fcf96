import assert from "node:assert/strict";
import { World } from "../../../../hosts/desktop/world.js";
import { goOnAir } from "../../../../tools/simulator/adapter/on-air.js";
import { noise } from "../../../support/images.js";
import { ControllerPair } from "./controller-pair.js";
import { pairsAsPhone } from "./pairing-suite.js";
import { behavesAsPhone } from "./phone-suite.js";
import { openBleHost } from "./stacks.js";
import { hex } from "./support.js";
import { LiveModule, until } from "../../support/live-module.js";
import { runCommand } from "../../support/cli.js";

describe("the adapter, on a virtual controller", () => {
  let pair;
  beforeEach(async () => (pair = await new ControllerPair().start()));
  afterEach(() => pair.close());

  async function open(options) {
    const live = await LiveModule.start((session) => goOnAir(session, `127.0.0.1:${pair.peripheralPort}`));
    return { live, stack: await openBleHost(pair.centralPort, options) };
  }

  describe("with ble-host as the phone", () => behavesAsPhone({ open, address: "c2:b1:10:0c:00:01" }));

  describe("pairing with ble-host", () => pairsAsPhone({ open }));

  describe("between its two links", () => {
    let live, stack;
    beforeEach(async () => ({ live, stack } = await open()));
    afterEach(async () => {
      stack.close();
      await live.close();
      assert.equal(pair.advertising, false);
    });

    it("advertises as and when the module does", async () => {
      await live.configure("AT:ADVSTOP");
      await until(() => !pair.advertising);
      await live.configure("AT:REN-Lamp", "AT:ADP-0160016005", "AT:ADVSTART");
      await until(() => pair.advertising);
      assert.ok(pair.commands[0x2008].includes("\x05\x09Lamp"));
      assert.deepEqual(pair.commands[0x2006], hex("a000 a000 00 01 00 000000000000 05 00"));
      live.session.pacer.act(() => live.world.module.power(false));
      await until(() => !pair.advertising);
    });

    it("draws keys that cannot be foretold from another run", () => {
      const other = new World();
      assert.notDeepEqual(live.world.random.bytes(16), other.random.bytes(16));
      other.close();
    });

    it("names the second service in its scan response", async () => {
      await live.restartWith("AT:PROF-2");
      await until(() => pair.advertising && pair.commands[0x2009].includes(hex("e0ff")));
    });

    it("leaves data in the module while the phone takes none", async () => {
      const phone = await stack.connect();
      const packets = [];
      await phone.subscribe("2b10", (bytes) => packets.push(bytes));
      const [release, data, from] = [pair.hold(), noise(1500), live.world.clock.now];
      live.send(data);
      await until(() => live.world.clock.now > from + 1_000_000);
      assert.ok(live.world.module.snapshot().toPhone.waiting > 1000);
      release();
      await until(() => packets.length === 75);
      assert.deepEqual(Buffer.concat(packets), data);
    });

    it("advertises again when the phone leaves in the middle of a stream", async () => {
      const phone = await stack.connect();
      await phone.subscribe("2b10", () => phone.disconnect());
      live.send(noise(3000));
      await live.expect("AT:CNN-3\r\nAT:CNN-1\r\n");
      await until(() => pair.advertising);
    });

    it("delivers what the phone wrote just before it left", async () => {
      const [phone, data] = [await stack.connect(), noise(60)];
      for (const at of [0, 20, 40]) await phone.writeWithoutResponse("2b11", data.subarray(at, at + 20));
      await phone.disconnect();
      await live.expect(Buffer.concat([data, Buffer.from("AT:CNN-3\r\n")]));
    });
  });

  it("ends the simulator with a message when the controller refuses, fails or goes", async () => {
    const run = () =>
      runCommand(["sim", "--no-panel", "--uart", "tcp:0", "--adapter", `127.0.0.1:${pair.peripheralPort}`]);
    pair.refused = [0x2006];
    const refused = await run();
    assert.match(refused.stderr, /^error: .* refused LE Set Advertising Parameters, with HCI status 0x0C\n$/);

    pair.refused = [];
    const failing = run();
    await until(() => pair.advertising);
    pair.reportHardwareError();
    const failed = await failing;
    assert.match(failed.stderr, /^error: .*: it reports a hardware error, with code 7: [a-z, ]+\n$/);

    const running = run();
    await until(() => pair.advertising);
    pair.close();
    const gone = await running;
    assert.match(gone.stderr, /^error: the Bluetooth controller at 127.0.0.1:\d+: [a-z ]+\n$/);
    assert.deepEqual([refused.status, failed.status, gone.status], [1, 1, 1]);
  });
});
