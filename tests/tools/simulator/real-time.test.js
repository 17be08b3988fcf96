import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { constants, existsSync, openSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { ReadStream } from "node:tty";
import { runCli, startSim, temporaryDirectory, Transcript, useCleanUp } from "../../support/world.js";

const EVERY_BYTE = Buffer.from(Array.from({ length: 3000 }, (_, index) => (index * 7) % 256));
const VERSION = /AT:VER-100-CU-V\d+\.\d+\r\n/;

describe("the simulator in real time", () => {
  const later = useCleanUp();
  let directory;
  beforeEach(() => (directory = temporaryDirectory(later)));

  function client(stream) {
    later(() => stream.destroy());
    const input = new Transcript(stream);
    const ask = (line, reply = /AT:OK\r\n/) => (stream.write(`${line}\r\n`), input.until(reply));
    return { stream, input, ask };
  }

  async function tcpClient(sim, label) {
    const [, port] = await sim.output.until(new RegExp(`${label} +socket://127.0.0.1:(\\d+)`));
    return client(connect(Number(port), "127.0.0.1"));
  }

  describe("on pseudo-terminals", () => {
    before(function () {
      if (process.platform !== "linux") this.skip();
    });

    function serialClient(path, baud = 115200) {
      execFileSync("stty", ["-F", path, `${baud}`]);
      return client(new ReadStream(openSync(path, constants.O_RDWR | constants.O_NOCTTY)));
    }

    it("carries every byte value each way between its two ports, and removes them at Ctrl-C", async () => {
      const [uart, phone] = [join(directory, "uart"), join(directory, "phone")];
      const sim = startSim(later, ["--uart", uart, "--phone", phone]);
      await sim.output.until(/the phone has subscribed/);
      const [host, app] = [serialClient(uart), serialClient(phone)];
      await host.ask("AT:VER?", VERSION);
      host.stream.write(EVERY_BYTE);
      app.stream.write(EVERY_BYTE);
      assert.deepEqual(await app.input.take(EVERY_BYTE.length), EVERY_BYTE);
      assert.deepEqual(await host.input.take(EVERY_BYTE.length), EVERY_BYTE);

      assert.deepEqual([await sim.stop("SIGINT"), readdirSync(directory)], [0, []]);
    });

    it("names a wrong baud rate and a port that nobody has opened, and serves the next client", async () => {
      const [uart, phone] = [join(directory, "uart"), join(directory, "phone")];
      const sim = startSim(later, ["--uart", uart, "--phone", phone]);
      await sim.output.until(/cannot see even parity.*rfc2217.*the phone has subscribed/s);
      const slow = serialClient(uart, 9600);
      slow.stream.write("AT:VER?\r\n");
      await sim.output.until(/from the host discarded: wrong baud rate: the host is at 9600, the module at 115200/);
      slow.stream.destroy();

      const host = serialClient(uart);
      await host.ask("AT:VER?", VERSION);
      host.stream.write("hello");
      await sim.output.until(/5 bytes for the phone's port discarded: nobody has opened/);
    });

    it("keeps saved settings through a kill, whose lock and link stop nobody", async () => {
      const [uart, state] = [join(directory, "uart"), join(directory, "state")];
      const first = startSim(later, ["--uart", uart, "--state", state]);
      await first.output.until(/advertising/);
      const host = serialClient(uart);
      await host.ask("AT:REN-Survivor");
      await host.ask("AT:SAVE");
      assert.match(runCli(["sim", "--state", state]).stderr, /^error: .* is in use by a simulator/);
      assert.match(runCli(["sim", "--uart", uart]).stderr, /^error: .* exists already/);
      await first.stop("SIGKILL");

      await startSim(later, ["--uart", uart, "--state", state]).output.until(/advertising as "Survivor"/);
      assert.ok(existsSync(uart));
    });
  });

  it("serves both ports over TCP, beside another simulator", async () => {
    const [sim, other] = [1, 2].map(() => startSim(later, ["--uart", "tcp:0", "--phone", "tcp:0"]));
    const [host, app] = [await tcpClient(sim, "UART"), await tcpClient(sim, "Phone")];
    const otherHost = await tcpClient(other, "UART");
    for (const each of [sim, other]) await each.output.until(/the phone has subscribed/);
    await host.ask("AT:REN-One");
    await otherHost.ask("AT:REN?", /AT:REN-HF-BL100-CU/);

    // Many times the module's buffer, far faster than the link: RTS and the phone's window hold both back.
    const file = Buffer.concat(Array(50).fill(EVERY_BYTE));
    for (const line of ["AT:FAST-1", "AT:FLOW-1", "AT:BPS-1000000", "AT:CNN-D"]) await host.ask(line);
    await host.input.until(/AT:CNN-2\r\n/);
    await sim.output.until(/the phone has subscribed/);
    host.stream.write(file);
    app.stream.end(file);
    assert.ok(file.equals(await app.input.take(file.length)));
    assert.ok(file.equals(await host.input.take(file.length)));
  });

  it("obeys its console, and says there why bytes are discarded", async () => {
    const sim = startSim(later, ["--uart", "tcp:0"]);
    const host = await tcpClient(sim, "UART");
    const type = (line, response) => (sim.type(line), sim.output.until(response));
    await sim.output.until(/advertising as "HF-BL100-CU"/);
    host.stream.write("hello");
    await sim.output.until(/5 bytes from the host discarded: .*no phone is connected/);

    await host.ask("AT:PID-12AB");
    await type("connect", /owes the verify code/);
    await type("send early", /5 bytes from the phone discarded: .*verify code/);
    await type("verify 12ab", /the verify code is right/);
    sim.type("send a\\x00\\r\\n");
    await host.input.until(/a\0\r\n/);
    host.stream.write("\x1b[2J");
    await sim.output.until(/the phone got "\\x1b\[2J"/);
    await type("supply 2500\nbattery", /battery: 2500 mV/);

    await type("wakeup 1\nstatus", /WAKEUP 1/);
    host.stream.write("abc");
    await sim.output.until(/3 bytes from the host discarded: WAKEUP is high/);
    await type("wakeup", /error: usage: wakeup 0\|1/);
    await type("x".repeat(10_000), /error: a line may have at most/);
    await type("power off\nreset", /error: the module is unpowered/);
    sim.type("quit");
    assert.deepEqual(await sim.exit, [0, null]);
  });

  it("refuses bad flags in a line, and overwrites no file", () => {
    const file = join(directory, "precious");
    writeFileSync(file, "mine");
    for (const flags of [
      ["--uart", file],
      ["--phone", "tcp:99999"],
      ["--stdio", "--uart", "tcp:0"],
      ["--engine", "v8"],
    ]) {
      const { status, stderr } = runCli(["sim", ...flags]);
      assert.equal(status, 1);
      assert.match(stderr, /^error: .*\n(See --help.\n)?$/);
    }
    assert.equal(readFileSync(file, "utf8"), "mine");
  });
});
