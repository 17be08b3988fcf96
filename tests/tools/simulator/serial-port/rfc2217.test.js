import assert from "node:assert/strict";
import { ComPort } from "../../../../tools/simulator/serial-port/com-port.js";
import { FACTORY_SETTINGS } from "../../../../tools/simulator/serial-port/host.js";
import { hex, startSim, unhex, useCleanUp } from "../../../support/world.js";
import { needPyserial, startPython, VERSION, wiredModule } from "./support.js";

describe("the UART over RFC 2217", () => {
  const later = useCleanUp();

  describe("with pyserial", () => {
    before(needPyserial);

    async function opened(options = "") {
      const rig = await wiredModule(later, "rfc2217:0");
      rig.py = startPython(later);
      const { py, run, host } = rig;
      rig.open = (more = "") =>
        py(`(s := serial.serial_for_url("${host.name}?timeout=60", 115200, timeout=60, ${more}))`);
      // An answered request shows that all before it has arrived, both ways.
      rig.sync = () => py("s.rfc2217_set_control(b'\\x06')");
      rig.write = async (text, ms = 30) => (await py(`s.write(b"${text}")`), await rig.sync(), run(ms));
      rig.read = async () => (await rig.sync(), py("s.read(s.in_waiting)"));
      rig.ask = async (line) => (await rig.write(`${line}\\r\\n`), rig.read());
      await rig.open(options);
      run(5);
      return rig;
    }

    it("serves a URL on loopback from the command line", async () => {
      const sim = startSim(later, ["--uart", "rfc2217:0", "--no-panel"]);
      const [, url] = await sim.output.until(/UART +(rfc2217:\/\/127\.0\.0\.1:\d+)\n/);
      await sim.output.until(/advertising/);
      const py = startPython(later);
      await py(`(s := serial.serial_for_url("${url}?timeout=60", 115200, timeout=60)).write(b"AT:VER?\\r\\n")`);
      assert.match(await py("s.readline()"), VERSION);
    });

    it("has a real rate and frame format", async () => {
      const { py, ask, discards } = await opened();
      assert.equal(await ask("AT:BPS-9600"), "AT:OK\r\n");
      assert.equal(await ask("AT:VER?"), "");
      await py("s.apply_settings({'baudrate': 9600, 'stopbits': 2})");
      assert.match(await ask("AT:CNN?"), /^AT:CNN-1\r\n$/);
      for (const [bytesize, parity] of ["8E", "7N"]) {
        await py(`s.apply_settings({'bytesize': ${bytesize}, 'parity': '${parity}', 'stopbits': 1})`);
        assert.equal(await ask("AT:VER?"), "");
        assert.match(discards.at(-1), new RegExp(`the host uses ${bytesize}${parity}1, the module 8N1`));
      }
    });

    it("carries every byte value both ways", async () => {
      const { py, sync, run, read, connectPhone, session, world } = await opened();
      connectPhone();
      await read();
      const all = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
      const received = [];
      world.observers.add((event) => event.e === "notify" && received.push(event.bytes));
      session.app.send(all);
      await py("s.write(bytes(range(256)))");
      await sync();
      run(300);
      assert.deepEqual([Buffer.concat(received), Buffer.from(await read(), "latin1")], [all, all]);
    });

    it("has DTR as WAKEUP, in order with the data, and leaves it low", async () => {
      const { py, write, read, ask, run, world, until, host } = await opened();
      await write("AT:VER?\\r\\n", 0);
      await py("setattr(s, 'dtr', False)");
      run(30);
      assert.match(await read(), VERSION);
      assert.deepEqual([world.wires.inputs.WAKEUP, await ask("AT:VER?")], [1, ""]);
      await py("setattr(s, 'dtr', True)");
      assert.match(await ask("AT:VER?"), VERSION);

      const { departures } = host;
      await py("setattr(s, 'dtr', False), s.close()");
      await until(() => host.departures > departures);
      run(5);
      assert.equal(world.wires.inputs.WAKEUP, 0);
    });

    it("has RTS and CTS as themselves, and BCTS as DSR", async () => {
      const { py, ask, read, run, sync } = await opened();
      const lines = async () => (await sync(), py("[s.cts, s.dsr]"));
      await ask("AT:FLOW-1");
      assert.deepEqual(await lines(), [true, false]);
      await py("setattr(s, 'rts', False)");
      assert.deepEqual([await ask("AT:VER?"), await lines()], ["", [true, true]]);
      await py("setattr(s, 'rts', True), setattr(s, 'dtr', False)");
      run(30);
      assert.match(await read(), VERSION);
      assert.deepEqual(await lines(), [false, false]);
    });

    it("obeys RTS only with rtscts, and DTR then releases what waits", async () => {
      const { py, ask, read, run } = await opened();
      await ask("AT:FLOW-1");
      for (const rtscts of ["False", "True"]) {
        await py(`setattr(s, 'rtscts', ${rtscts}), setattr(s, 'dtr', False)`);
        assert.equal(await ask("AT:CNN?"), "");
        await py("setattr(s, 'dtr', True)");
        run(30);
        assert.equal(await read(), rtscts === "True" ? "AT:CNN-1\r\n" : "");
      }
    });

    it("obeys and swallows XON and XOFF with xonxoff", async () => {
      const { ask, read, run, connectPhone, session } = await opened("xonxoff=True");
      connectPhone();
      await read();
      session.app.send(Buffer.from("a\x13b"));
      run(100);
      assert.equal(await ask("AT:CNN?"), "ab");
      session.app.send(Buffer.from("\x11"));
      run(100);
      assert.equal(await read(), "AT:CNN-2\r\n");
    });

    it("purges a client's own output, but sends what one that has closed left behind", async () => {
      const { py, write, open, run, connectPhone, notifications } = await opened();
      connectPhone();
      await write("a".repeat(1000), 0);
      await py("s.close()");
      await open();
      await write("b".repeat(1000), 0);
      await py("s.reset_output_buffer()");
      run(1000);
      assert.equal(notifications.join(""), "a".repeat(1000));
    });
  });

  describe("on the wire", () => {
    function exchange(...chunks) {
      const replies = [];
      const com = new ComPort(FACTORY_SETTINGS, (bytes) => replies.push(hex(bytes)));
      return { com, replies, actions: chunks.flatMap((chunk) => com.receive(chunk)) };
    }

    it("takes a stream that is cut anywhere", () => {
      const stream = unhex("41 ffff fffa2c01 0000ffff00 fff0 42");
      const { actions, replies } = exchange(...Array.from(stream, (byte) => [byte]));
      const writes = actions.map(({ bytes, settings }) => `${hex(bytes)} at ${settings.baud}`);
      assert.deepEqual(writes, ["41 at 115200", "ff at 115200", "42 at 65280"]);
      assert.deepEqual(replies, ["fffa2c650000ffff00fff0"]);
    });

    it("agrees to an option once, and refuses echo", () => {
      assert.deepEqual(exchange(unhex("fffb00 fffb00 fffd01 fffc05")).replies, ["fffd00", "fffc01"]);
    });

    it("answers a question, or a value that does not exist, with the value in force", () => {
      const requests = ["01 00000000", "01", "02 09", "03 07", "04 00", "05 07", "05 13"];
      const { com, replies } = exchange(...requests.map((request) => unhex(`fffa2c ${request} fff0`)));
      const values = replies.map((reply) => reply.slice(6, -4));
      assert.deepEqual(values, ["650001c200", "650001c200", "6608", "6701", "6801", "6908", "6901"]);
      assert.deepEqual(com.settings, FACTORY_SETTINGS);
    });

    it("goes on after a request of any length", () => {
      const { actions } = exchange(unhex("fffa2c00"), Buffer.alloc(1_000_000, "x"), unhex("fff0 41"));
      assert.deepEqual(
        actions.map(({ bytes }) => hex(bytes)),
        ["41"],
      );
    });
  });
});
