// An app: it connects to the first module in range, reads its supply, sends a line and prints the host's answer.
// Nothing in it is about the simulator. With serial-host.js running, point noble at the virtual controller:
//
//   BLUETOOTH_HCI_SOCKET_UART_PORT=/tmp/hci node examples/noble-app.js "hello, host"
import { on, once } from "node:events";
import noble from "@stoprocent/noble";

await noble.waitForPoweredOnAsync();
const discovery = once(noble, "discover");
await noble.startScanningAsync(["2b00"]);
const [peripheral] = await discovery;
await peripheral.connectAsync();
console.log(`connected to ${peripheral.advertisement.localName}`);

const { characteristics } = await peripheral.discoverAllServicesAndCharacteristicsAsync();
const [fromHost, toHost, battery] = ["2b10", "2b11", "2a19"].map((id) =>
  characteristics.find(({ uuid }) => uuid === id),
);

// The battery level is a voltage here, in steps of 20 mV.
const [supply] = await battery.readAsync();
console.log(`supply: ${supply * 20} mV`);

const notifications = on(fromHost, "data");
await fromHost.subscribeAsync();
await toHost.writeAsync(Buffer.from(`${process.argv[2] ?? "hello, host"}\r\n`), false);

// A notification holds 20 bytes at most, so a line may come in parts.
let answer = Buffer.alloc(0);
for await (const [part] of notifications) {
  answer = Buffer.concat([answer, part]);
  if (answer.includes("\r\n")) break;
}
console.log(`host: ${answer.toString().trimEnd()}`);

await peripheral.disconnectAsync();
noble.stop();
