// A phone's pairing, with some of its Security Manager packets changed, dropped, repeated or joined by strays.
import assert from "node:assert/strict";
import fc from "fast-check";
import { DEFAULT_OFFER } from "../../hosts/desktop/phone/phone.js";
import { DEFAULT_PAIRING } from "../../hosts/desktop/phone/phone-security.js";
import { Channel } from "../../hosts/desktop/radio/pdu.js";
import { BODY_BYTES, Smp } from "../../hosts/desktop/security/smp.js";
import { World } from "../../hosts/desktop/world.js";
import { anyByte, bytesOf, noise, pick, some } from "./mutations.js";

const SECOND = 1_000_000;
const PASSKEY = "271828";
/** No pairing may succeed if one of these has been changed. */
const AGREEMENT = [Smp.publicKey, Smp.confirm, Smp.random, Smp.dhKeyCheck];

const wellSized = fc
  .tuple(fc.integer({ min: 1, max: 14 }), fc.array(anyByte, { minLength: 64, maxLength: 64 }))
  .map(([code, body]) => Uint8Array.of(code, ...body.slice(0, BODY_BYTES[code])));
const harm = fc.oneof(
  { weight: 4, arbitrary: fc.record({ flippedBit: fc.nat() }) },
  fc.record({ length: fc.nat(70) }),
  fc.record({ copies: pick(0, 2) }),
  fc.record({ stray: fc.oneof(wellSized, noise(70).map(bytesOf)) }),
);
/** By the packet's place among the phone's: Just Works takes 6, and a passkey 45. */
const harms = some(fc.tuple(fc.oneof(fc.nat(5), fc.nat(5), fc.nat(44)), harm), 3).map((pairs) => new Map(pairs));

function harmed(pdu, { flippedBit, length = pdu.length, copies = 1, stray } = {}) {
  const changed = Uint8Array.from({ length }, (_, at) => pdu[at] ?? 0);
  if (flippedBit !== undefined) changed[(flippedBit >> 3) % length] ^= 1 << (flippedBit & 7);
  return [...(stray ? [stray] : []), ...Array(copies).fill(changed)];
}

class Scene {
  world = new World();
  output = "";

  constructor(level) {
    this.world.observers.add(({ e, bytes, message }) => {
      assert.notEqual(e, "fault", message);
      if (e === "uart") this.output += Buffer.from(bytes).toString("latin1");
    });
    this.world.module.power(true);
    for (const line of [`SEC-${level}`, `PASS-${PASSKEY}`, "SAVE", "RST"]) {
      this.wait(SECOND);
      this.world.line.send(Buffer.from(`AT:${line}\r\n`), 115200, false);
    }
    this.wait(SECOND);
  }

  wait(us) {
    this.world.runTo(this.world.clock.now + us);
  }

  /** Connects, pairs, writes, and leaves. `alter` gives the packets that go in place of each of the phone's. */
  visit(text, alter = (pdu) => [pdu]) {
    const { air, phone } = this.world;
    phone.connect({ ...DEFAULT_OFFER, intervalUs: 7500, acceptParams: false });
    this.wait(SECOND);
    const send = air.link.sendToModule.bind(air.link);
    air.link.sendToModule = (channel, pdu, sending) => {
      for (const each of channel === Channel.security ? alter(pdu) : [pdu]) send(channel, each, sending);
    };
    phone.pair(DEFAULT_PAIRING);
    this.wait(SECOND);
    if (phone.wantsPasskey) phone.passkey(PASSKEY);
    this.wait(2 * SECOND);
    if (air.link) phone.write("2b11", Buffer.from(text), false);
    // Past the Security Manager's timeout, and the wait after a wrong passkey.
    this.wait(35 * SECOND);
    if (air.link) phone.disconnect();
    this.wait(10 * SECOND);
  }
}

export const property = fc.property(pick(1, 1, 2), harms, (level, planned) => {
  const scene = new Scene(level);
  const secured = `AT:LINK-${level}\r\n`;
  try {
    let place = 0;
    let forged = false;
    scene.visit("first", (pdu) => {
      const packets = harmed(pdu, planned.get(place++));
      forged ||= AGREEMENT.includes(pdu[0]) && !packets.some((each) => Buffer.from(pdu).equals(each));
      return packets;
    });
    if (forged) assert.doesNotMatch(scene.output, /AT:LINK/);
    if (!scene.output.includes(secured)) assert.doesNotMatch(scene.output, /first/);

    scene.output = "";
    scene.visit("second");
    assert.ok(scene.output.includes(`${secured}second`), `an honest phone is shut out: ${scene.output}`);
  } finally {
    scene.world.close();
  }
});
