// A host on the module's UART: it asks for the version, then answers each line from the phone in upper case.
//
//   hf-bl100 sim --uart /tmp/module --hci /tmp/hci
//   node examples/serial-host.js /tmp/module
import { ReadlineParser, SerialPort } from "serialport";

/** The lines that this host expects of the module. They share the wire with the phone's data. */
const FROM_MODULE = /^AT:(VER|CNN|CPU|LINK|SHOW)-/;

const port = new SerialPort({ path: process.argv[2] ?? "/tmp/module", baudRate: 115200 });
port.on("error", (error) => {
  console.error(error.message);
  process.exitCode = 1;
});

port.pipe(new ReadlineParser({ delimiter: "\r\n" })).on("data", (line) => {
  if (FROM_MODULE.test(line)) return console.log(`module: ${line}`);
  console.log(`phone: ${line}`);
  // The phone's text must never come first: the module would take "AT:RST" as a command of ours, and restart.
  port.write(`> ${line.toUpperCase()}\r\n`);
});

port.write("AT:VER?\r\n");
