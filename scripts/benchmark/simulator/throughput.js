// What the firmware makes of a link. Time is virtual and XS counts its own steps, so every machine gets the same figures.
import assert from "node:assert/strict";
import { Simulator } from "../../../hosts/desktop/index.js";

const INTERVALS_US = [7500, 20_000, 50_000, 200_000, 1_000_000, 2_000_000];
const EVENTS = 110;
/** Events at the start of a run, in which the buffers fill. */
const WARM_EVENTS = 10;
const LONE_PACKETS = 100;
const LONE_BYTES = 20;
/** The end of an interval that the phone keeps free. */
const EVENT_MARGIN_US = 300;

/** `exchangeUs` is the air time of a full packet, an empty one, and the gap after each. */
export const PROFILES = {
  factory: {
    commands: [],
    baud: 115200,
    phone: { packetsPerEvent: 6 },
    notificationsPerEvent: 4,
    packetBytes: 20,
    exchangeUs: 296 + 80 + 2 * 150,
  },
  FAST: {
    commands: ["AT:FAST-1", "AT:BPS-1000000"],
    baud: 1_000_000,
    phone: { mtu: 247, dataLength: 251, phy: 2, packetsPerEvent: 14 },
    notificationsPerEvent: Infinity,
    packetBytes: 244,
    exchangeUs: 1048 + 44 + 2 * 150,
  },
};

export function connected(engine, profile, intervalUs) {
  const sim = new Simulator({ engine });
  sim.start();
  for (const command of profile.commands) assert.equal(sim.host.command(command), "AT:OK");
  sim.host.baud = profile.baud;
  sim.phone.connect({ ...profile.phone, intervalUs, timeoutUs: 32_000_000, acceptParams: false });
  sim.waitFor("connected");
  sim.phone.subscribe("2b10");
  // Long enough for the link's set-up, and for the module's last request for other parameters.
  sim.run(40_000_000);
  sim.takeEvents();
  return sim;
}

/** Data that cannot be taken for the start of a command. */
export const pattern = (length, start = 0) => Uint8Array.from({ length }, (_, at) => 0x80 + ((start + at) % 127));

/** Offers one direction all that the slower of radio and UART can carry. */
function saturate(sim, profile, intervalUs, toPhone) {
  const { phone, notificationsPerEvent, packetBytes, exchangeUs, baud } = profile;
  const fitting = Math.floor((intervalUs - EVENT_MARGIN_US) / exchangeUs);
  const packets = Math.min(phone.packetsPerEvent, fitting, toPhone ? notificationsPerEvent : Infinity);
  const limit = Math.min((packets * packetBytes * 1e6) / intervalUs, baud / 10);
  const [sender, receiver] = toPhone ? [sim.host, sim.phone] : [sim.phone, sim.host];

  const steps = sim.stats().xsSteps;
  const received = [];
  let sent = 0;
  for (let event = 1; event <= EVENTS; event++) {
    const due = Math.ceil((limit * event * intervalUs) / 1e6 / packetBytes - 1e-9) * packetBytes;
    sender.send(pattern(due - sent, sent));
    sent = due;
    sim.run(intervalUs);
    received.push(receiver.receive());
  }
  const steady = Buffer.concat(received.slice(WARM_EVENTS)).length;
  sim.run(EVENTS * intervalUs);
  const all = Buffer.concat([...received, receiver.receive()]);
  if (all.length === sent) assert.ok(all.equals(pattern(sent)), "the data was changed on its way");
  return {
    rate: (steady * 1e6) / ((EVENTS - WARM_EVENTS) * intervalUs),
    limit,
    lost: sent - all.length,
    steps: (sim.stats().xsSteps - steps) / (sent / packetBytes),
  };
}

/** From the last stop bit of a lone message to the phone, at phases spread evenly over the interval. */
function latency(sim, profile, intervalUs) {
  const wireUs = (LONE_BYTES * 1e7) / profile.baud;
  const arrival = () => {
    sim.host.send(pattern(LONE_BYTES));
    return sim.waitFor("notify").t;
  };
  const anchor = arrival();
  const steps = sim.stats().xsSteps;
  const delays = Array.from({ length: LONE_PACKETS }, (_, count) => {
    const lastStopBit = anchor + intervalUs * (3 * count + 1 + (count + 0.5) / LONE_PACKETS);
    sim.run(Math.round(lastStopBit - wireUs) - sim.now);
    return (arrival() - lastStopBit) / 1000;
  });
  return {
    mean: delays.reduce((sum, delay) => sum + delay) / LONE_PACKETS,
    worst: Math.max(...delays),
    steps: (sim.stats().xsSteps - steps) / LONE_PACKETS,
  };
}

export function* measureLinks() {
  for (const [name, profile] of Object.entries(PROFILES)) {
    for (const intervalUs of INTERVALS_US) {
      const sim = connected("xs", profile, intervalUs);
      const [toPhone, toHost] = [true, false].map((direction) => saturate(sim, profile, intervalUs, direction));
      yield { name, intervalUs, toPhone, toHost, lone: latency(sim, profile, intervalUs) };
      sim.close();
    }
  }
}
