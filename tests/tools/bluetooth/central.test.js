import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { createServer } from "node:net";
import { AttError, LinkLost } from "../../../tools/bluetooth/central.js";
import { findModule, parseDeviceId } from "../../../tools/bluetooth/find-module.js";
import { openCentral } from "../../../tools/bluetooth/open-central.js";
import { listenOnLoopback } from "../../../tools/simulator/ports/listen.js";
import { refusal } from "../../support/images.js";
import { LiveModule, until } from "../support/live-module.js";
import useSimulatorAsSystem from "./system-over-tcp.cjs";

const id = "02:B1:10:0C:00:01";
const WAYS = {
  "ble-host": (port) => openCentral({ hci: `127.0.0.1:${port}` }),
  noble(port) {
    const undo = useSimulatorAsSystem(port);
    return openCentral({}).finally(undo);
  },
};

for (const [way, open] of Object.entries(WAYS)) {
  describe(`the central on ${way}`, () => {
    let live, central;
    beforeEach(async () => {
      live = await LiveModule.start();
      central = await open(live.port);
    });
    afterEach(() => (central.close(), live.close()));
    const connect = async () => central.connect(await findModule(central, { id }, 60_000), 60_000);

    it("scans, discovers, reads, writes in each way and subscribes, on one link after another", async () => {
      await live.configure("AT:FAST-1");
      const device = await findModule(central, { id }, 60_000);
      assert.deepEqual([device.name, device.address, device.services], ["HF-BL100-CU", id, ["2b00"]]);
      await (await central.connect(device, 60_000)).disconnect();

      const connection = await central.connect(device, 60_000);
      assert.equal(connection.mtu, 247);
      assert.deepEqual(connection.services.find(({ uuid }) => uuid === "2b00").characteristics[1], {
        uuid: "2b11",
        properties: ["read", "write", "writeWithoutResponse"],
      });
      assert.equal(connection.services.at(-1).uuid, "00060000-f8ce-11e4-abf4-0002a5d5c51b");
      assert.deepEqual([...(await connection.read("2a19"))], [165]);
      await connection.writeWithoutResponse("2b11", Buffer.from("short"));
      await connection.write("2b11", Buffer.alloc(400, "long"));
      await live.expect(`short${"long".repeat(100)}`);
      let received = "";
      await connection.subscribe("2b10", (bytes) => (received += Buffer.from(bytes)));
      live.send("hello");
      await until(() => received === "hello");
      await assert.rejects(connection.read("2b99"), refusal("the device has no characteristic 2b99"));

      live.send("AT:CNN-D\r\n");
      await until(() => connection.ended.aborted);
      await assert.rejects(connection.read("2a19"), LinkLost);
      assert.equal(existsSync("NodeBleLib-storage-dir"), false);
    });

    it("passes an ATT error on", async () => {
      await live.configure("AT:PID-BEEF");
      const connection = await connect();
      await assert.rejects(connection.read("2a19"), (error) => error instanceof AttError && error.code === 8);
    });

    it("gives up on a module that does not advertise, and can still connect later", async () => {
      const device = await findModule(central, { id }, 60_000);
      live.session.pacer.act(() => live.world.module.power(false));
      assert.equal(await central.connect(device, 200), undefined);
      live.session.pacer.act(() => live.world.module.power(true));
      assert.equal((await connect()).mtu, 23);
    });
  });
}

describe("finding a module", () => {
  const inRange = (...devices) => ({ scan: async (_, heard) => void devices.some(heard) });
  const module = (name, id) => ({ name, id, services: ["2b00"] });

  it("lists the modules in range, and picks none that it was not told to", async () => {
    const central = inRange(module("Twin", "A"), module("Twin", "B"), { name: "Watch", id: "C", services: [] });
    const list = '\n  "Twin" at A\n  "Twin" at B';
    await assert.rejects(findModule(central, {}, 100), refusal(`choose a module with --name or --address:${list}`));
    await assert.rejects(findModule(central, { name: "Twin" }, 100), refusal(`choose a module with --address:${list}`));
    const absent = `no such module was heard in 0.1 s. In range:${list}`;
    await assert.rejects(findModule(central, { name: "Watch" }, 100), refusal(absent));
    await assert.rejects(findModule(inRange(), {}, 100), refusal(/^no module was heard in 0.1 s/));
  });

  it("takes an identifier in the place of an address", async () => {
    const wanted = module("Lamp", "0123456789abcdef0123456789abcdef");
    const choice = { id: parseDeviceId("01234567-89AB-CDEF-0123-456789ABCDEF") };
    assert.equal(await findModule(inRange(module("Lamp", id), wanted), choice, 100), wanted);
  });
});

describe("a controller that fails", () => {
  async function assertReported(answer, message) {
    const server = createServer((socket) => socket.on("error", () => undefined).once("data", () => socket.end(answer)));
    const hci = `127.0.0.1:${await listenOnLoopback(server, 0)}`;
    await assert.rejects(openCentral({ hci }), refusal(message)).finally(() => server.close());
    return hci;
  }

  it("is named, with what it did", async () => {
    await assertReported(Buffer.from("04100107", "hex"), /: it reports a hardware error, with code 7: unplug it/);
    const closed = await assertReported("HTTP/1.1 400\r\n", /0x48 starts no H4 packet from an LE controller/);
    await assert.rejects(openCentral({ hci: closed }), refusal(/connection refused/));
    for (const hci of ["", "hci", "127.0.0.1:65536"]) {
      await assert.rejects(openCentral({ hci }), refusal(/names no Bluetooth controller/));
    }
  });
});
