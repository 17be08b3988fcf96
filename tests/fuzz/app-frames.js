// Any writes to the app's characteristic, from a phone with and without the verify code.
import assert from "node:assert/strict";
import fc from "fast-check";
import { changeSetting, FACTORY, parseCommand } from "../model/settings.js";
import { Driver } from "../support/driver.js";
import { anyByte, bytesOf, mutated, noise, pick, some } from "./mutations.js";
import { settings } from "./values.js";

const CODE = "12AB";
const [COMMAND, VERIFY] = [0x0e, 0x0f];

const frameOf = (type, content) => String.fromCharCode((1 + content.length) & 0xff, type) + content;
const command = fc.oneof(
  pick("MAC?", "VER?", "PID?", "pid-00fe", "AT:VER?\r\n", "RST", "RELD", "HELP", "CNN-D", "STAT?"),
  settings.map(([name, value]) => `${name}-${value}`),
);
const frames = fc.oneof(
  { weight: 5, arbitrary: mutated(command).map((line) => frameOf(COMMAND, line)) },
  mutated(pick(CODE, "12ab", "\x12\xab")).map((code) => frameOf(VERIFY, code)),
  mutated(fc.tuple(anyByte, noise(19)).map(([type, content]) => frameOf(type, content))),
  noise(512),
);

/** Gives the answer to each frame, as a pattern for its content. */
class Expectation {
  wrongCodes = 0;

  constructor(code) {
    this.code = code;
    this.verified = code === FACTORY.PID;
    this.settings = { ...FACTORY, PID: code };
  }

  answer(frame) {
    const type = frame.length <= 20 && frame.charCodeAt(0) === frame.length - 1 && frame.charCodeAt(1);
    if (type === VERIFY) return [VERIFY, `\\x0${this.#verify(frame.slice(2))}`];
    return [COMMAND, type === COMMAND ? this.#command(frame.slice(2).replace(/^AT:|\r?\n?$/g, "")) : "ERP"];
  }

  #verify(offer) {
    if (this.code === FACTORY.PID) return 2;
    const isRight = offer === "\x12\xab" || /^12ab$/i.test(offer);
    this.verified ||= isRight;
    if (!isRight) this.wrongCodes++;
    return isRight ? 0 : 1;
  }

  #command(line) {
    if (!this.verified) return "DENY";
    const { name, form, value } = parseCommand(line) ?? {};
    const shown = { MAC: "[0-9A-F]{12}", VER: "100-CU-V\\d+\\.\\d+", PID: this.settings.PID }[name];
    if (shown && form === "?") return `${name}-${shown}`;
    if (name !== "PID") return name ? "DENY" : "ERP";
    const { reply, settings } = changeSetting(this.settings, name, value);
    this.settings = settings;
    return reply;
  }
}

export const property = fc.property(pick(FACTORY.PID, CODE), some(frames, 15), (code, written) => {
  const module = new Driver();
  try {
    module.powerCycle();
    module.configure(`PID-${code}`);
    module.connect({ intervalUs: 7500, acceptParams: false });
    const expected = new Expectation(code);
    for (const frame of written) {
      const [type, content] = expected.answer(frame);
      if (expected.wrongCodes === 3) break;
      assert.equal(module.phone.writeAndWait("2b13", bytesOf(frame)), 0);
      const [answer, ...more] = module.packets(120, "2b13");
      assert.deepEqual([answer.charCodeAt(0), answer.charCodeAt(1), more], [answer.length - 1, type, []]);
      assert.match(answer.slice(2), new RegExp(`^${content}$`));
    }
    assert.equal(module.output(), "");
    assert.deepEqual({ ...module.sim.snapshot().settings, MAC: "" }, expected.settings);
  } finally {
    module.close();
  }
});
