// The controller in virtual time. Packets are written out from the specification, not built by the code under test.
import assert from "node:assert/strict";
import { World } from "../../../../hosts/desktop/world.js";
import { Controller } from "../../../../tools/simulator/hci/controller.js";
import { hex } from "./support.js";

export const SECOND = 1_000_000;
export const MODULE = "00 01000c10b102";
export const STRANGER = "00 665544332211";
export const ALL_EVENTS = ["01 010c 08 ffffffffffffff3f", "01 0120 08 ffff000000000000"];
export const SCAN = "01 0c20 02 0100";
/** At 20 ms, with a timeout of 1 s. */
export const connectTo = (peer, filter = "00", ownType = "00") =>
  `01 0d20 19 1000 1000 ${filter} ${peer} ${ownType} 1000 1000 0000 6400 0000 0000`;
export const CONNECTED = `04 3e 13 01 00 0100 00 ${MODULE} 1000 0000 6400 00`;

export const same = (actual, ...expected) =>
  assert.deepEqual(
    actual,
    expected.map((text) => text.replaceAll(" ", "")),
  );

/** Gives each test of the suite a running module, and a controller that reports every event. */
export function controllerBench() {
  const bench = {
    /** Sends the packets, lets time pass, and takes what the controller has sent. */
    after(us, ...packets) {
      for (const packet of packets) bench.controller.write(hex(packet));
      bench.world.runTo(bench.world.clock.now + us);
      return bench.controller.take().map((packet) => Buffer.from(packet).toString("hex"));
    },
    connect: () => same(bench.after(SECOND, connectTo(MODULE)), "04 0f 04 00 01 0d20", CONNECTED),
    command: (line) => bench.world.line.send(Buffer.from(`${line}\r\n`), 115200, false),
  };
  beforeEach(() => {
    bench.world = new World();
    bench.world.module.power(true);
    bench.controller = new Controller(bench.world.air);
    bench.after(SECOND, ...ALL_EVENTS);
  });
  afterEach(() => bench.world.close());
  return bench;
}
