import assert from "node:assert/strict";
import { until } from "../../support/live-module.js";

const INSUFFICIENT_AUTHENTICATION = /status 5$/;
const KEY_MISSING = 0x06;

/** Pairing by ble-host's own Security Manager, however it reaches the module. `open` is as for `behavesAsPhone`. */
export function pairsAsPhone({ open }) {
  let live, stack;
  afterEach(async () => {
    stack.close();
    await live.close();
  });

  async function start(settings, options) {
    ({ live, stack } = await open(options));
    await live.restartWith(...settings);
    return stack.connect();
  }

  async function carriesData(phone) {
    const packets = [];
    await phone.subscribe("2b10", (bytes) => packets.push(bytes));
    await phone.write("2b11", "to the host");
    await live.expect("to the host");
    live.send("to the phone");
    await until(() => Buffer.concat(packets).toString() === "to the phone");
  }

  it("pairs by Just Works, and encrypts a later link with the bond until that is forgotten", async () => {
    let phone = await start(["AT:SEC-1"]);
    await assert.rejects(phone.write("2b11", "early"), INSUFFICIENT_AUTHENTICATION);
    const bond = await phone.pair();
    assert.deepEqual([bond.sc, bond.mitm, bond.bond], [true, false, true]);
    await live.expect("AT:LINK-1\r\n");
    await carriesData(phone);
    assert.equal(await phone.encrypt(bond), 0, "a key refresh");
    await phone.disconnect();

    await live.restartWith();
    phone = await stack.connect();
    assert.equal(await phone.encrypt(bond), 0);
    await live.expect("AT:LINK-1\r\n");
    await carriesData(phone);
    await phone.disconnect();

    await live.configure("AT:BOND-0");
    phone = await stack.connect();
    assert.equal(await phone.encrypt(bond), KEY_MISSING);
    await assert.rejects(phone.write("2b11", "late"), INSUFFICIENT_AUTHENTICATION);
  });

  it("pairs from a random address, with the passkey that the module shows", async () => {
    const phone = await start(["AT:SEC-2"], { staticRandomAddress: "F0:11:22:33:44:55" });
    const bond = await phone.pair(() => live.shownPasskey());
    assert.equal(bond.mitm, true);
    await live.expect("AT:LINK-2\r\n");
    await carriesData(phone);
  });

  it("is told of a wrong passkey, and loses the link", async () => {
    const phone = await start(["AT:SEC-2", "AT:PASS-123456"]);
    await assert.rejects(
      phone.pair(async () => "123457"),
      /reason 4$/,
    );
    assert.deepEqual(await phone.ended, [0x13]);
  });

  it("loses the link, and gets no access, with a wrong key", async () => {
    let phone = await start(["AT:SEC-1"]);
    const bond = await phone.pair();
    await phone.disconnect();
    phone = await stack.connect();
    void phone.encrypt({ ...bond, rspLtk: Buffer.alloc(16, 7) });
    await phone.ended;
    assert.equal(live.events.filter(({ e }) => e === "encryption").length, 1);
  });
}
