// Random scripts. A script is plain JSON: a list of steps, each with the milliseconds to wait after it.
import fc from "fast-check";
import { mostly, pick, seldom, upTo, weighted } from "./arbitraries.js";
import { FACTORY } from "./settings.js";

const MAX_SCENES = 25;

const values = (name, ...texts) => pick(...texts.map((text) => `${name}-${text}`));

/** Most steps follow each other closely enough to race. Some wait for the 2 s, 5 s and 10 s limits. */
const waitMs = weighted([6, upTo(3)], [8, upTo(60)], [5, upTo(600)], [1, upTo(2500)], [1, upTo(11000)]);
const code = pick("1234", "1234", "abcd", "0000");

const plainSetting = fc.oneof(
  values("REN", "Lamp", "x", "Eleven long", "Twelve chars", "ends in ", ""),
  values("CIT", "0006000600050", "0016003200200", "0040008020600", "0400040001000", "0005000600100"),
  values("TPL", "17", "88", "09"),
  values("ADP", "0032003207", "0160032011", "0800080007", "0031003207"),
  values("ADV", "020a00", "\x0a\x16\r\n\r\n\r\n\r\n!", "\x02\x0a\x04", "0300"),
  values("CDL", "00", "3", "10", "11"),
  values("MAC", "0123456789ab", "7EDCBA987654", "000000000000"),
  values("ADVAL", "0", "1", "1", "2"),
  values("QUIET", "1", "0", "0"),
  values("FAST", "1", "1", "0"),
);
const uartSetting = fc.oneof(
  values("BPS", "115200", "1000000", "9600", "057600", "004800", "230400", "14400"),
  values("FLOW", "1", "1", "0"),
  values("BCTS", "0", "1"),
);
const query = pick(...[...Object.keys(FACTORY), "VER", "CNN", "CNN", "STAT", "STAT"].map((name) => `${name}?`));
const oddity = pick("", "NOPE", "SAVE?", "VER", "cnn?  ", "SLEEP-1", "SLEEP-4", "CNN-X", "HELP");
const action = pick("SAVE", "SAVE", "ADVSTART", "ADVSTART", "ADVSTOP", "CNN-D");
const exit = pick("RST", "RST", "RELD", "SLEEP-2", "SLEEP-3");
const lineEnd = pick("\r\n", "\r\n", "\r", "\n");

/** One burst: commands, and perhaps data after them. */
function commands(first) {
  const others = fc.array(fc.oneof(plainSetting, query, action), { maxLength: 2 });
  const lines = fc.tuple(first, others).map(([line, more]) => [line, ...more]);
  return { lines, lineEnd, dataAfter: weighted([4, pick(0)], [1, upTo(50)]) };
}

const offer = fc.record({
  intervalUs: pick(20000, 20000, 7500, 7500, 50000, 200000),
  timeoutUs: pick(4000000, 500000),
  mtu: pick(23, 247, 100),
  dataLength: pick(27, 251),
  phy: pick(1, 2),
  packetsPerEvent: pick(6, 6, 1, 14),
  acceptParams: mostly,
});
const frame = fc.oneof(
  pick("MAC?", "VER?", "PID?", "AT:PID?\r\n", "PID-12", "RST", "REN-x", "MAC-0123456789AB", "NOPE"),
  code.map((digits) => `PID-${digits}`),
);
const packet = pick("enter", "row", "row", "verifyRow", "verifyChecksum", "sync", "unknown", "corrupt", "exit");

/** `name` is a method of `Player`. */
const step = (name, fields = {}) => fc.record({ step: pick(name), ...fields, waitMs }, { noNullPrototype: true });
const settled = (arbitrary) => arbitrary.map((fields) => ({ ...fields, waitMs: 700 }));
const say = (...lines) => step("commands", { lines: pick(lines) });
const connect = (codes) => step("connect", { offer, subscribes: mostly, code: codes, waits: mostly });

const setting = step("commands", commands(plainSetting));
const data = step("data", { length: weighted([3, upTo(45, 1)], [2, upTo(600, 1)]), count: pick(1, 1, 1, 2, 9) });
const flood = step("flood", { length: upTo(40000, 2000), obeysRts: mostly });
const write = step("write", { length: fc.oneof(upTo(20, 3), upTo(512, 3)), count: upTo(5, 1), response: seldom });
const phoneFlood = step("write", { length: pick(244), count: upTo(900, 100), response: pick(false) });
const anyPhone = connect(fc.option(code, { freq: 4 }));
const verify = step("verify", { code, binary: fc.boolean() });
const app = step("app", { frame, malformed: seldom });
const read = step("read", { uuid: pick("2a19", "2b11", "2b11") });
const askForOta = step("askForOta", { text: pick("bootloader", "bootloader", "bootloader!"), response: fc.boolean() });
const update = step("update", { packets: fc.array(packet, { maxLength: 3 }), enters: fc.boolean() });
const stall = step("stall", { ms: weighted([3, upTo(450)], [1, upTo(5000)]) });
const restart = step("restart", { by: pick("power", "pin"), manufactureMs: pick(0, 0, 0, 0, 4900, 6000) });
const flashTrouble = fc.oneof(
  step("cut", { after: upTo(2) }),
  step("failFlash", { count: pick(1, 3, 20, 20), after: pick(0, 0, 1, 2) }),
);
const lookalikes = ["at:VER?\r\n", "xAT:RST\r\n", "AT+CIT\r\n", `AT:${"x".repeat(70)}\r\n`, "A", "AT:VE"];

const anyStep = weighted(
  [5, setting],
  [3, step("commands", commands(uartSetting))],
  [4, step("commands", commands(fc.oneof(query, oddity)))],
  [5, step("commands", commands(action))],
  [2, step("commands", commands(exit))],
  [1, step("commands", commands(code.map((digits) => `PID-${digits}`)))],
  [2, step("type", { line: fc.oneof(query, action), pauseMs: upTo(40) })],
  [2, step("lookalike", { text: pick(...lookalikes) })],
  [10, data],
  [1, step("data", { length: upTo(25, 1), count: upTo(90, 1) })],
  [1, flood],
  [1, step("wrongBaud", { length: upTo(40, 1) })],
  [8, anyPhone],
  [2, step("disconnect")],
  [3, step("subscribe", { on: fc.boolean() })],
  [2, verify],
  [3, app],
  [8, write],
  [2, read],
  [2, stall],
  [1, fc.oneof(askForOta, update)],
  [3, step("pulse", { name: pick("WAKEUP", "CTS", "CTS", "MANUFACTURE"), ms: waitMs })],
  [1, step("supply", { mv: upTo(5500, 1900) })],
  [2, restart],
  [2, flashTrouble],
  [3, step("scan")],
  [2, step("audit")],
);

/** These steps in order, with any others slipping in between. */
const scene = (...steps) =>
  fc.tuple(...steps.flatMap((each) => [each, weighted([2, pick([])], [1, anyStep])])).map((all) => all.flat(2));
const some = (arbitrary, maxLength) => fc.array(arbitrary, { maxLength, size: "max" });
const hangUp = settled(step("disconnect"));
const fastest = [say("FAST-1"), say("BPS-1000000")];

/** Chance alone seldom fills a buffer or a page of flash, or gets far into OTA mode. */
const scenes = weighted(
  [16, some(anyStep, 5)],
  [3, scene(anyPhone, data, write, step("commands", commands(fc.oneof(action, exit))), write, data)],
  [2, scene(say("PID-1234"), hangUp, connect(pick(null)), some(fc.oneof(verify, verify, write, data, app, read), 9))],
  [1, scene(anyPhone, settled(write), hangUp, anyPhone, read)],
  [1, scene(say("FLOW-1"), anyPhone, stall, flood, data)],
  [1, scene(...fastest, say("FLOW-1"), hangUp, anyPhone, stall, flood)],
  [1, scene(...fastest, hangUp, anyPhone, phoneFlood, flood, say("SAVE"))],
  [1, scene(say("BPS-9600"), anyPhone, phoneFlood, some(write, 9), say("STAT?", "HELP"))],
  [1, scene(say("FLOW-1"), anyPhone, step("pulse", { name: pick("CTS"), ms: upTo(9000) }), phoneFlood, some(write, 9))],
  [1, scene(say("CDL-10"), anyPhone, step("commands", commands(uartSetting)), write, say("BCTS-0", "ADVSTOP"))],
  [3, scene(setting, flashTrouble, fc.oneof(say("SAVE"), say("SAVE"), say("RELD"), app), restart)],
  [1, scene(some(fc.tuple(setting, say("SAVE")), 24), flashTrouble, setting, say("SAVE"))],
  [
    2,
    scene(
      anyPhone,
      settled(askForOta),
      anyPhone,
      step("update", { packets: some(packet, 2), enters: pick(true) }),
      settled(update),
      fc.oneof(hangUp, restart, flashTrouble, step("idle", { seconds: pick(310) })),
      anyPhone,
      settled(update),
    ),
  ],
);

/** The same script for the same seed. */
export function scriptOf(seed) {
  const [script] = fc.sample(some(scenes, MAX_SCENES), { seed, numRuns: 1, unbiased: true });
  return script.flat();
}
