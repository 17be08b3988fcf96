// A web app and a host, both unchanged, with a simulated module between them. Jest needs no configuration.
// The app is the published bluetooth-terminal, which was written for the HM-10.
//
//   npm install --save-dev jest bluetooth-terminal @serialport/stream
//   npx jest web-bluetooth.test.cjs
const { once } = require("node:events");
const { TextDecoder, TextEncoder } = require("node:util");
const { SerialPortStream } = require("@serialport/stream");
const BluetoothTerminal = require("bluetooth-terminal");
const { Simulator } = require("hf-bl100");
const { createBinding } = require("hf-bl100/serialport");
const { createBluetooth } = require("hf-bl100/web-bluetooth");

// The app needs these as a browser has them. Node 20 lacks the first, and jsdom the others.
globalThis.navigator ??= {};
Object.assign(globalThis, { TextDecoder, TextEncoder });

let sim, port, terminal, unread;

/** Waits until the host has received `text`, and forgets all up to its end. */
async function hostReceives(text) {
  while (!unread.includes(text)) await once(port, "data");
  unread = unread.slice(unread.indexOf(text) + text.length);
}

beforeEach(async () => {
  jest.spyOn(console, "log").mockImplementation(() => {});
  sim = new Simulator();
  sim.start();
  sim.play({ speed: Infinity });

  unread = "";
  port = new SerialPortStream({ binding: createBinding(sim), path: "module", baudRate: 115200 });
  port.on("data", (bytes) => (unread += bytes));
  port.write("AT:PROF-2\r\nAT:SAVE\r\nAT:RST\r\n");
  await hostReceives("AT:CNN-1\r\n");

  navigator.bluetooth = createBluetooth(sim);
  terminal = new BluetoothTerminal();
  await terminal.connect();
  await hostReceives("AT:CNN-2\r\n");
});

afterEach(() => {
  terminal.disconnect();
  sim.close();
});

test("the app and the host talk to each other", async () => {
  expect(terminal.getDeviceName()).toBe("HF-BL100-CU");
  await terminal.send("How warm is the kitchen today?");
  await hostReceives("How warm is the kitchen today?\n");

  const answer = new Promise((resolve) => (terminal.receive = resolve));
  port.write("It is 21.5 degrees in the kitchen.\n");
  expect(await answer).toBe("It is 21.5 degrees in the kitchen.");
});

test("the app comes back after a power cut", async () => {
  const reconnected = new Promise((resolve) => terminal.setOnConnected(resolve));
  sim.power(false);
  sim.power(true);
  await reconnected;
  await terminal.send("Still there?");
  await hostReceives("AT:CNN-2\r\nStill there?\n");
});
