import assert from "node:assert/strict";
import { sendImage } from "../../../../tools/client/update/bootloader.js";
import { noise } from "../../../support/images.js";
import { hex } from "./support.js";
import { until } from "../../support/live-module.js";
import { updateFile } from "../../support/updates.js";

const BOOTLOADER = "00060001-f8ce-11e4-abf4-0002a5d5c51b";

async function listen(phone, uuid) {
  const received = [];
  await phone.subscribe(uuid, (bytes) => received.push(bytes));
  return received;
}

/** Returns a function that writes to the characteristic, and gives the notification that answers. */
async function dialogue(phone, uuid) {
  const replies = await listen(phone, uuid);
  return async (bytes) => {
    await phone.write(uuid, bytes);
    return until(() => replies.shift());
  };
}

const frame = (type, text) => Buffer.from([text.length + 1, type, ...Buffer.from(text)]);

/** What every phone can do, however it reaches the module. `open` gives a LiveModule and a stack in its range. */
export function behavesAsPhone({ open, address }) {
  let live, stack;
  beforeEach(async () => ({ live, stack } = await open()));
  afterEach(async () => {
    stack.close();
    await live.close();
  });

  it("scans, connects, reads, carries data each way and takes the parameter request", async () => {
    await live.configure("AT:CIT-0008000800300");
    const phone = await stack.connect();
    assert.deepEqual([phone.name, phone.address, phone.mtu], ["HF-BL100-CU", address, 23]);
    await live.expect("AT:CNN-2\r\n");
    assert.deepEqual([...(await phone.read("2a19"))], [3300 / 20]);

    const packets = await listen(phone, "2b10");
    const [up, down, long] = [noise(1010, "up"), noise(1000, "down"), noise(100, "long")];
    live.send(up);
    for (let at = 0; at < down.length; at += 20) await phone.writeWithoutResponse("2b11", down.subarray(at, at + 20));
    await live.expect(down);
    await until(() => Buffer.concat(packets).length >= up.length);
    assert.deepEqual(Buffer.concat(packets), up);
    assert.equal(packets.length, 51);

    await phone.write("2b11", long);
    await live.expect(long);
    assert.ok(
      live.events.some(({ e, bytes }) => e === "pdu" && bytes[0] === 0x18),
      "it was a long write",
    );
    assert.deepEqual(await phone.read("2b11"), long);

    const timing = await until(() => live.events.find(({ e }) => e === "timing"));
    assert.deepEqual([timing.intervalUs, timing.latency, timing.timeoutUs], [10_000, 0, 3_000_000]);
    await phone.disconnect();
    await live.expect("AT:CNN-3\r\nAT:CNN-1\r\n");
  });

  it("gives the verify code, sends app commands, and gets large packets with FAST", async () => {
    await live.configure("AT:PID-BEEF", "AT:FAST-1");
    const phone = await stack.connect();
    const ask = await dialogue(phone, "2b13");
    assert.deepEqual(await ask(frame(0x0e, "MAC?")), frame(0x0e, "DENY"));
    assert.deepEqual(await ask(frame(0x0f, "0BAD")), hex("02 0f 01"));
    assert.deepEqual(await ask(frame(0x0f, "BEEF")), hex("02 0f 00"));
    assert.deepEqual(await ask(frame(0x0e, "MAC?")), frame(0x0e, "MAC-02B1100C0001"));

    assert.equal(phone.mtu, 247);
    const packets = await listen(phone, "2b10");
    const last = noise(300);
    live.send(last);
    await until(() => packets.length === 2);
    assert.deepEqual(packets, [last.subarray(0, 244), last.subarray(244)]);
    live.send("AT:CNN-D\r\n");
    assert.deepEqual(await phone.ended, [0x13]);
  });

  it("carries a whole update", async () => {
    let phone = await stack.connect();
    // noble fails a write whose response reaches it together with the link's end, as it may on a busy machine.
    const writeLast = (uuid, bytes) => Promise.allSettled([phone.write(uuid, bytes), phone.ended]);
    await writeLast("2b12", "bootloader");

    phone = await stack.connect();
    const link = { exchange: await dialogue(phone, BOOTLOADER), send: (packet) => writeLast(BOOTLOADER, packet) };
    await sendImage(link, updateFile(), () => undefined);

    const ask = await dialogue(await stack.connect(), "2b13");
    assert.deepEqual(await ask(frame(0x0e, "VER?")), frame(0x0e, "VER-100-CU-V77.7"));
  });
}
