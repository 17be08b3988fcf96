import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { vcdAttachment } from "../../../../tools/simulator/traces/attachment.js";
import { World } from "../../../../hosts/desktop/world.js";
import { Waveform } from "../../../../tools/simulator/traces/vcd.js";
import { LiveModule, until } from "../../support/live-module.js";
import { noise, refusal, scratchDirectory } from "../../../support/images.js";

/** Each wire's changes, as { us, level }. */
function parseVcd(text) {
  const [head, body] = text.split("$enddefinitions $end\n");
  assert.match(head, /\$timescale 100 ns \$end/);
  const names = Object.fromEntries([...head.matchAll(/\$var wire 1 (\S) (\w+)/g)].map((match) => match.slice(1)));
  const wires = Object.fromEntries(Object.values(names).map((name) => [name, []]));
  let us = -1;
  for (const line of body.trimEnd().split("\n")) {
    if (line[0] === "#") {
      assert.ok(line.slice(1) / 10 > us, "time only advances");
      us = line.slice(1) / 10;
    } else wires[names[line[1]]].push({ us, level: line[0] });
  }
  return wires;
}

const levelAt = (changes, time) => changes.findLast(({ us }) => us <= time).level;

/** Samples as a receiver does, in the middle of each bit. */
function receive(changes, baud, from = 0, to = Infinity) {
  const bytes = [];
  for (const { us, level } of changes) {
    if (level !== "0" || us < from || us > to) continue;
    const bits = Array.from({ length: 10 }, (_, bit) => levelAt(changes, us + ((bit + 0.5) * 1e6) / baud));
    assert.equal(bits[9], "1", "a stop bit");
    bytes.push(parseInt(bits.slice(1, 9).reverse().join(""), 2));
    from = us + 9.5e6 / baud;
  }
  return Buffer.from(bytes);
}

describe("a value change dump", () => {
  const inScratch = scratchDirectory();

  it("has every bit of both directions at each rate, inside BCTS, and the pins", () => {
    const [world, waveform, parts] = [new World(), new Waveform(), []];
    world.observers.add((event) => waveform.observe(event));
    function second(action) {
      action();
      for (let step = 0; step < 100; step++) {
        world.runTo(world.clock.now + 10_000);
        parts.push(waveform.take(world.clock.now, false));
      }
    }
    const send = (bytes, baud) => second(() => world.line.send(Buffer.from(bytes), baud, false));
    const [slow, fast] = [Buffer.concat([Buffer.from("AT:BPS?\r\n"), noise(300)]), "AT:FAST-1\r\nAT:BPS-921600\r\n"];
    second(() => world.module.power(true));
    send("AT:BPS-4800\r\n", 115200);
    send(slow, 4800);
    send(fast, 4800);
    send("AT:BPS?\r\n", 921600);
    second(() => world.module.pin("WAKEUP", 1));
    world.close();
    parts.push(waveform.take(world.clock.now, true));

    const { RX, TX, BCTS, WAKEUP, POWER } = parseVcd(Buffer.concat(parts).toString());
    assert.equal(receive(TX, 115200, 0, 2e6).toString(), "AT:CNN-0\r\nAT:CNN-1\r\nAT:OK\r\n");
    assert.deepEqual(receive(RX, 4800, 2e6, 2.99e6), slow);
    assert.equal(receive(TX, 4800, 2e6, 2.99e6).toString(), "AT:BPS-004800\r\n");
    assert.equal(receive(TX, 921600, 4e6).toString(), "AT:BPS-921600\r\n");
    assert.ok(TX.slice(1).every(({ us }) => levelAt(BCTS, us) === "0"));
    assert.deepEqual([levelAt(BCTS, 0), levelAt(BCTS, 5e6), levelAt(BCTS, 6e6)], ["z", "1", "z"]);
    assert.deepEqual(
      [WAKEUP.at(-1), POWER.at(-1)],
      [
        { us: 5e6, level: "1" },
        { us: 6e6, level: "0" },
      ],
    );
  });

  it("grows while the simulator runs", async () => {
    const vcd = inScratch("live.vcd");
    const live = await LiveModule.start((session) => vcdAttachment.start(session, { vcd }));
    await until(() => readFileSync(vcd).length > 1000).finally(() => live.close());
    assert.equal(receive(parseVcd(readFileSync(vcd, "utf8")).TX, 115200).toString(), "AT:CNN-0\r\nAT:CNN-1\r\n");
  });

  it("refuses a file that it cannot open, and a pipe that nobody reads", async () => {
    await assert.rejects(
      vcdAttachment.start({}, { vcd: inScratch("no/such.vcd") }),
      refusal(/cannot write .*: no such file/),
    );
    execFileSync("mkfifo", [inScratch("pipe")]);
    await assert.rejects(vcdAttachment.start({}, { vcd: inScratch("pipe") }), refusal(/start the pipe's reader first/));
  });

  it("ends when the disk is full, and the simulator goes on", async function () {
    if (!existsSync("/dev/full")) this.skip();
    const live = await LiveModule.start((session) => vcdAttachment.start(session, { vcd: "/dev/full" }));
    await until(() => live.console.includes("warning: /dev/full ends here: no space left on device"));
    await live.configure("AT:REN-Alive").finally(() => live.close());
  });
});
