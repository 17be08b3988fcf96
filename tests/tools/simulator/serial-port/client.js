// A host for the tests: runs each line of its input with serialport, and answers with the value as JSON.
import { createInterface } from "node:readline";
import { runInNewContext } from "node:vm";
import { SerialPort } from "serialport";

const NOBODY = 65534;
// Root may open a port that another program has for itself, which no other user may.
if (process.getuid() === 0) process.setuid(NOBODY);

let port;
let lines;
const call = (method, ...args) =>
  new Promise((resolve, reject) => port[method](...args, (error) => (error ? reject(error) : resolve())));

const scope = {
  call,
  async open(options) {
    port = new SerialPort({ baudRate: 115200, autoOpen: false, ...options });
    await call("open");
    lines = createInterface({ input: port, crlfDelay: Infinity })[Symbol.asyncIterator]();
  },
  readLine: async () => `${(await lines.next()).value}\r\n`,
};

for await (const line of createInterface(process.stdin)) {
  try {
    console.log(JSON.stringify({ value: await runInNewContext(line, scope) }));
  } catch (error) {
    console.log(JSON.stringify({ error: error.message }));
  }
}
