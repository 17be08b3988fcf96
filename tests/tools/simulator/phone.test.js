import assert from "node:assert/strict";
import { connect } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import { formatCyacd } from "../../../tools/images/cyacd.js";
import { runCommand } from "../../../tools/simulator/console/commands.js";
import { Update } from "../../../tools/simulator/panel/upload.js";
import { keyPair } from "../../support/images.js";
import { startSim, Transcript, useCleanUp } from "../../support/world.js";
import { updateFile } from "../support/updates.js";
import { steppedSession } from "./session-support.js";

const NORDIC = { toHost: "6e400002-b5a3-f393-e0a9-e50e24dcca9e", toPhone: "6e400003-b5a3-f393-e0a9-e50e24dcca9e" };
const ORIGINAL = { toHost: "2b11", toPhone: "2b10" };

describe("the simulator's phone", () => {
  const later = useCleanUp();

  /** A module that has started with these settings. */
  function moduleWith(settings, options) {
    const rig = { ...steppedSession(later, options), uart: "" };
    const { session, world, run, configure, printed } = rig;
    configure(...settings, "AT:SAVE", "AT:RST");
    const used = {};
    world.observers.add((event) => {
      if (event.e === "uart") rig.uart += Buffer.from(event.bytes).toString();
      if (event.e === "notify") used.toPhone = event.uuid;
      if (event.e === "pdu" && event.channel === 4 && event.bytes[0] === 0x52) {
        used.toHost = world.air.link.peripheral.table.at(event.bytes[1]).type;
      }
    });
    printed();

    /** Types a line on the console, and returns what that prints. */
    rig.type = (line, ms = 2500) => (runCommand(session, line), run(ms), printed());
    rig.reconnect = () => (rig.type("disconnect", 200), rig.type("connect"));
    /** Sends data each way, and returns the characteristics that carried it. */
    rig.exchange = () => {
      rig.uart = "";
      configure("up");
      assert.match(rig.type("send down", 200), /the phone got "up\\r\\n"/);
      assert.equal(rig.uart, "down");
      return used;
    };
    return rig;
  }

  it("uses the second service if there is one, unless it is told to use the original", () => {
    for (const [profile, service] of [ORIGINAL, NORDIC, { toHost: "ffe1", toPhone: "ffe1" }].entries()) {
      const { type, exchange } = moduleWith([`AT:PROF-${profile}`]);
      type("connect");
      assert.deepEqual(exchange(), service);
      type("service original", 200);
      assert.deepEqual(exchange(), ORIGINAL);
    }
  });

  it("leaves a subscription that its bond brings back on the other service", () => {
    const { type, exchange } = moduleWith(["AT:PROF-1", "AT:SEC-1"]);
    for (const line of ["connect", "pair", "status", "disconnect", "service original", "connect"]) type(line);
    assert.deepEqual(exchange(), ORIGINAL);
  });

  it("says that the module demands pairing, and why bytes are discarded until then", () => {
    const { type, configure, discards, exchange, reconnect } = moduleWith(["AT:SEC-1"]);
    assert.match(type("connect"), /the module demands pairing/);
    configure("early");
    type("send early", 200);
    const why = "the link is not as secure as AT:SEC demands";
    assert.deepEqual(discards, [`from the host: ${why}`, `from the phone: ${why}`]);
    assert.match(type("pair"), /paired by Just Works, and bonded.*has subscribed/s);
    exchange();
    assert.equal(discards.length, 2);
    assert.match(type("status", 0), /connected, encrypted, data on 2b10, has a bond/);

    const again = reconnect();
    assert.match(again, /encrypted with the phone's bond.*level 1: encrypted/s);
    assert.doesNotMatch(again, /pair/);
    exchange();
  });

  it("asks for the passkey that the host is shown, and gives the verify code once it is secured", () => {
    const rig = moduleWith(["AT:SEC-2", "AT:PID-12AB"]);
    rig.type("verify 12ab", 0);
    rig.type("connect");
    assert.match(rig.type("pair"), /the phone asks for the passkey/);
    assert.throws(() => rig.type("passkey 123"), /a passkey is 6 digits/);
    const paired = rig.type(`passkey ${/AT:SHOW-(\d{6})/.exec(rig.uart)[1]}`, 5000);
    assert.match(paired, /level 2: encrypted and authenticated/);
    assert.match(paired, /paired with the passkey.*the verify code is right/s);
    rig.exchange();
  });

  it("types a fixed passkey until it proves wrong", () => {
    const { type, app, exchange } = moduleWith(["AT:SEC-2", "AT:PASS-123456"]);
    app.security.unattended = true;
    type("passkey 654321", 0);
    assert.match(type("connect", 8000), /pairing failed: the passkey is wrong.*refuses for a while/s);
    assert.match(type("pair"), /asks for the passkey/);
    type("passkey 123456", 5000);
    exchange();
  });

  it("pairs again when either end has lost the bond, or the bond is too weak", () => {
    const { type, app, configure, reconnect, exchange, world } = moduleWith(["AT:SEC-1", "AT:PASS-123456"]);
    app.security.unattended = true;
    type("passkey 123456", 0);
    type("connect");
    type("forget", 0);
    assert.match(reconnect(), /paired by Just Works/);
    configure("AT:BOND-0");
    assert.match(type("", 3000), /the module does not know the phone's bond.*paired by Just Works/s);
    configure("AT:SEC-2", "AT:SAVE", "AT:RST");
    assert.match(type("", 7000), /encrypted with the phone's bond.*paired with the passkey/s);
    assert.equal(world.phone.level, 2);
    exchange();
  });

  it("says why a module takes no pairing", () => {
    const { type } = moduleWith([]);
    assert.throws(() => type("pair"), /the phone is not connected/);
    type("connect");
    assert.match(type("pair"), /pairing failed: the module takes no pairing.*AT:SEC/);
  });

  it("has the signal strength that the console sets", () => {
    const rig = moduleWith([]);
    for (const line of ["rssi -71", "connect"]) rig.type(line);
    rig.configure("AT:RSSI?");
    assert.match(rig.uart, /AT:RSSI-71\r\n$/);
  });

  it("updates a module that demands pairing and has a second service", async () => {
    const { key, publicKey } = keyPair();
    const { session, type, run } = moduleWith(["AT:SEC-1", "AT:PROF-2"], { publicKey });
    const [upload, file] = [new Update(session), formatCyacd(updateFile({ key }))];
    type("connect");
    assert.throws(() => upload.start(file), /pair the phone first/);
    type("pair");
    upload.start(file);
    while (upload.status.state === "running") await nextTurn(run(20));
    assert.match(upload.status.text, /^updated/);
  });

  it("behind --phone pairs by itself, and carries data on the second service", async () => {
    const sim = startSim(later, ["--uart", "tcp:0", "--phone", "tcp:0", "--passkey", "123456", "--no-panel"]);
    const clients = [];
    for (const label of ["UART", "Phone"]) {
      const [, port] = await sim.output.until(new RegExp(`${label} +socket://127.0.0.1:(\\d+)`));
      const socket = connect(Number(port), "127.0.0.1");
      later(() => socket.destroy());
      clients.push({ socket, input: new Transcript(socket) });
    }
    const [host, app] = clients;
    await sim.output.until(/the phone has subscribed/);
    for (const line of ["AT:PROF-1", "AT:SEC-2", "AT:PASS-123456", "AT:SAVE", "AT:RST"]) {
      host.socket.write(`${line}\r\n`);
      await host.input.until(/AT:OK\r\n/);
    }
    await host.input.until(/AT:CNN-0\r\n/);
    app.socket.write("down");
    await host.input.until(/AT:LINK-2\r\ndown/);
    host.socket.write("up");
    await app.input.until(/up/);
    sim.type("status");
    await sim.output.until(/authenticated, data on 6e400003/);
  });
});
