// A host on the module's UART: it asks for the version, then answers each line from the phone in upper case.
//
//   hf-bl100 sim --uart /tmp/module --hci /tmp/hci
//   node examples/serial-host.js /tmp/module
import { ReadlineParser, SerialPort } from "serialport";

const port = new SerialPort({ path: process.argv[2] ?? "/tmp/module", baudRate: 115200 });
port.on("error", (error) => {
  console.error(error.message);
  process.exitCode = 1;
});

port.pipe(new ReadlineParser({ delimiter: "\r\n" })).on("data", (line) => {
  // Replies and status lines, such as AT:CNN-2 when a phone connects, share the wire with the phone's data.
  if (line.startsWith("AT:")) return console.log(`module: ${line}`);
  console.log(`phone: ${line}`);
  port.write(`${line.toUpperCase()}\r\n`);
});

port.write("AT:VER?\r\n");
