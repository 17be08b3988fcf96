import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { useCleanUp } from "../../../support/world.js";
import { needPyserial, startPython, VERSION, wiredModule } from "./support.js";

describe("the UART's pseudo-terminal, like a USB adapter,", () => {
  const later = useCleanUp();
  before(function () {
    if (process.platform !== "linux") this.skip();
  });
  before(needPyserial);

  /** Its client is `s` in `py`. The simulator looks at the port only in `run`. */
  async function opened(options = "115200") {
    const rig = await wiredModule(later, undefined);
    rig.py = startPython(later);
    const { py, run, host } = rig;
    rig.pumps = false;
    rig.open = (more = "115200") => py(`(s := serial.Serial("${host.name}", ${more}))`);
    /** As a shell does, with no change of settings and no flush. */
    rig.openPlainly = () =>
      py(`(s := open(os.open("${host.name}", os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK), "r+b", 0))`);
    rig.write = (text) => py(`s.write(b"${text}")`);
    // Asking whether there is input makes Linux finish delivering it.
    rig.read = () => py("os.read(s.fileno(), 4096) if select.select([s], [], [], 0)[0] else b''");
    rig.ask = async (line) => (await rig.write(`${line}\\r\\n`), run(80), rig.read());
    await rig.open(options);
    run(1);
    return rig;
  }

  it("takes a command at once after each change of rate", async () => {
    const { py, ask, discards } = await opened();
    for (const baud of [9600, 57600, 4800, 115200]) {
      assert.equal(await ask(`AT:BPS-${baud}`), "AT:OK\r\n");
      await py(`setattr(s, "baudrate", ${baud})`);
      assert.match(await ask("AT:VER?"), VERSION);
    }
    assert.deepEqual(discards, []);
  });

  it("takes AT:BPS from a host that drains and changes its rate without waiting for the reply", async () => {
    const { py, write, ask, run } = await opened();
    await write("AT:BPS-9600\\r\\n");
    await py("s.flush(), setattr(s, 'baudrate', 9600)");
    run(20);
    assert.match(await ask("AT:VER?"), VERSION);
  });

  for (const [length, baud] of [
    [200, 115200],
    [2048, 115200],
    [600, 9600],
  ]) {
    it(`keeps a pause after ${length} drained bytes at ${baud} baud`, async () => {
      const { py, write, read, ask, run, connectPhone, notifications } = await opened();
      connectPhone();
      await ask(`AT:BPS-${baud}`);
      await py(`setattr(s, "baudrate", ${baud}), s.write(b"x" * ${length}), s.flush()`);
      run(5);
      await write("AT:VER?\\r\\n");
      run(1000);
      assert.match(await read(), VERSION);
      assert.equal(notifications.join(""), "x".repeat(length));
    });
  }

  it("keeps drained frames apart, and puts no pause between writes that had none", async () => {
    const { write, run, connectPhone, notifications } = await opened();
    connectPhone();
    for (const [text, pauseMs] of Object.entries({ ["a".repeat(110)]: 5, bbb: 1, "AT:RST\\r\\n": 500 })) {
      await write(text);
      run(pauseMs);
    }
    assert.deepEqual(notifications.slice(-2), ["a".repeat(10), "bbbAT:RST\r\n"]);
  });

  it("knows any rate, and answers only within 3 % of the module's", async () => {
    const { py, ask, world } = await opened();
    const rates = [];
    world.observers.add((event) => event.e === "lost" && rates.push(event.baud));
    for (const baud of [14400, 250000, 120000]) {
      await py(`setattr(s, "baudrate", ${baud})`);
      assert.deepEqual([await ask("AT:VER?"), rates.at(-1)], ["", baud]);
    }
    await py("setattr(s, 'baudrate', 117647)");
    assert.match(await ask("AT:VER?"), VERSION);
  });

  it("gives nothing readable to a client at the wrong rate", async () => {
    const { read, connectPhone, discards } = await opened("14400");
    connectPhone();
    assert.equal(await read(), "");
    assert.match(discards[0], /^for the host: wrong baud rate: the host is at 14400, the module at 115200/);
  });

  it("refuses each parity that Linux shows, and takes two stop bits", async () => {
    const { py, open, ask, discards } = await opened("115200, stopbits=2");
    assert.match(await ask("AT:VER?"), VERSION);
    for (const parity of "OMS") {
      await py("s.close()");
      await open(`115200, parity="${parity}"`);
      assert.equal(await ask("AT:VER?"), "");
      assert.match(discards.at(-1), new RegExp(`wrong frame format: the host uses 8${parity}1`));
    }
  });

  it("keeps the rate from one client to the next, but not the parity", async () => {
    const { py, openPlainly, ask, run, host } = await opened();
    await ask("AT:BPS-9600");
    await py("setattr(s, 'parity', 'O'), s.close()");
    run(1);
    execFileSync("stty", ["-F", host.name, "9600"]);
    await openPlainly();
    assert.match(await ask("AT:VER?"), VERSION);
  });

  it("gives the next client nothing that the last left unread, or that came in between", async () => {
    const { py, write, openPlainly, read, run } = await opened();
    for (const msBetween of [0, 50]) {
      await write("AT:VER?\\r\\n");
      run(20);
      if (msBetween) await write("AT:CNN?\\r\\n");
      await py("s.close()");
      if (msBetween) run(msBetween);
      await openPlainly();
      run(20);
      assert.equal(await read(), "");
    }
  });

  it("sends what a client wrote just before it closed, apart from the next one's command", async () => {
    const { py, open, write, read, run, connectPhone, notifications } = await opened();
    connectPhone();
    await py("s.write(b'x' * 500), s.close()");
    run(0);
    await open();
    await write("AT:VER?\\r\\n");
    run(300);
    assert.match(await read(), VERSION);
    assert.equal(notifications.join(""), "x".repeat(500));
  });

  it("lets a client that is not root reopen it at once after an exclusive open", async () => {
    const { py, open, ask, printed } = await opened();
    for (let turn = 0; turn < 2; turn++) {
      await py("fcntl.ioctl(s, termios.TIOCEXCL)");
      assert.match(await ask("AT:VER?"), VERSION);
      await py("s.close()");
      await open();
    }
    assert.doesNotMatch(printed(), /warning/);
  });

  it("keeps a locked port to its client, and warns of a second client in an exclusive one", async () => {
    const { py, open, run, host, printed } = await opened("115200, exclusive=True");
    await assert.rejects(open("115200, exclusive=True"), /Could not exclusively lock/);
    await py("fcntl.ioctl(s, termios.TIOCEXCL)");
    run(1);
    await py(`os.open("${host.name}", os.O_RDWR | os.O_NOCTTY)`);
    run(1);
    assert.match(printed(), /warning: a second program has opened a port that is in exclusive use/);
  });

  it("warns of even parity, which Linux hides, if the client has parity checked", async () => {
    const { py, run, printed } = await opened();
    await py("(a := termios.tcgetattr(s))");
    await py("termios.tcsetattr(s, 0, [a[0] | termios.INPCK, a[1], a[2] | termios.PARENB, *a[3:]])");
    assert.equal(await py("termios.tcgetattr(s)[2] & termios.PARENB"), 0);
    run(1);
    assert.match(printed(), /warning: the host checks parity/);
  });

  it("serves a client while others open and close the port", async () => {
    const { py, write, read, run, host } = await opened();
    await write("AT:VER?\\r\\n");
    run(20);
    await py(`[os.close(d) for d in [os.open("${host.name}", os.O_RDWR | os.O_NOCTTY) for _ in range(3)]]`);
    run(1);
    assert.match(await read(), VERSION);
    await py("s.close()");
    run(1);
    assert.equal(host.hasClient, false);
  });

  it("does not leave the next client stopped by an XOFF", async () => {
    const { py, openPlainly, read, ask, run, connectPhone, session } = await opened("115200, xonxoff=True");
    connectPhone();
    session.app.send(Buffer.from("\x13"));
    run(100);
    await read();
    await py("s.close()");
    run(1);
    await openPlainly();
    assert.match(await ask("AT:VER?"), VERSION);
  });

  it("holds the module back with CTS while a client with RTS/CTS does not read", async () => {
    const { read, ask, run, connectPhone, session, world, discards } = await opened("115200, rtscts=True");
    for (const line of ["AT:FLOW-1", "AT:FAST-1"]) await ask(line);
    connectPhone();
    await read();
    let sent = 0;
    for (let turn = 0; turn < 2000 && !world.wires.inputs.CTS; turn++) {
      const bytes = Buffer.alloc(session.app.room, "x");
      session.app.send(bytes);
      sent += bytes.length;
      run(20);
    }
    assert.equal(world.wires.inputs.CTS, 1);
    let received = 0;
    for (let text; run(50), (text = await read());) received += text.length;
    assert.deepEqual([received, discards], [sent, []]);
  });

  it("counts output for a port that nobody has opened as discarded, unless the panel shows it", async () => {
    const { py, run, configure, session, discards } = await opened();
    await py("s.close()");
    run(1000);
    for (const shown of [true, false]) {
      session.hasViewer = () => shown;
      configure("AT:VER?");
      assert.equal(/nobody has opened/.test(discards), !shown);
    }
  });

  it("warns when RTS holds a client that has not asked for RTS/CTS", async () => {
    const { py, ask, world, printed } = await opened("115200, rtscts=True");
    await ask("AT:FLOW-1");
    world.module.pin("WAKEUP", 1);
    await ask("AT:VER?");
    assert.doesNotMatch(printed(), /warning/);
    await py("setattr(s, 'rtscts', False)");
    await ask("AT:VER?");
    assert.equal(printed().match(/warning: RTS holds the host back/g).length, 1);
  });
});
