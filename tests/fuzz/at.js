// Any bytes on the UART, against a second reading of "Command or data?" and of each setting's grammar.
import assert from "node:assert/strict";
import fc from "fast-check";
import { changeSetting, FACTORY, parseCommand } from "../model/settings.js";
import { Driver, wire } from "../support/driver.js";
import { mutated, noise, pick, some } from "./mutations.js";
import { settings } from "./values.js";

const MAX_LINE_BYTES = 64;
const [WITHIN_GAP_MS, PAST_GAP_MS] = [3, 70];

const body = fc.oneof(
  { weight: 4, arbitrary: settings.map(([name, value]) => `${name}-${value}`) },
  { weight: 1, arbitrary: settings.map(([name, value]) => `${name.toLowerCase()}-${value} `) },
  { weight: 2, arbitrary: settings.map(([name]) => `${name}?`) },
  { weight: 1, arbitrary: fc.integer({ min: 54, max: 60 }).map((spaces) => `CDL?${" ".repeat(spaces)}`) },
  { weight: 1, arbitrary: pick("", "?", "-", "CNN?", "constructor", "__proto__?", "ADV", "SAVE-1", "VER-1") },
);
const line = fc.tuple(body, pick("\r\n", "\r\n", "\r", "\n", "")).map(([text, end]) => `AT:${text}${end}`);
const text = fc.oneof({ weight: 6, arbitrary: mutated(line) }, noise(6), pick("A", "AT", "AT:", "\n", "\r"));
/** A piece of text, cut in two somewhere. */
const piece = fc.record({
  text,
  cutAt: fc.nat(40),
  pauses: fc.tuple(pick(0, 0, WITHIN_GAP_MS, WITHIN_GAP_MS, PAST_GAP_MS), pick(0, WITHIN_GAP_MS, PAST_GAP_MS)),
});

/** Where the line at the start of `text` ends, or stops being a command. Neither, if `text` runs out first. */
function scanLine(text) {
  const mismatch = [..."AT:"].findIndex((character, at) => at < text.length && text[at] !== character);
  if (mismatch >= 0) return { brokenAt: mismatch };
  const isRaw = /^AT:ADV-[^0-9a-f]/i.test(text);
  let at = isRaw ? "AT:ADV-".length : "AT:".length;
  const isLineEnd = () => text[at] === "\r" || (text[at] === "\n" && !(isRaw && at === "AT:ADV-".length));
  while (at < text.length && !isLineEnd()) at += isRaw ? 1 + text.charCodeAt(at) : 1;
  if (at > MAX_LINE_BYTES && text.length > MAX_LINE_BYTES) return { brokenAt: MAX_LINE_BYTES };
  return at < text.length ? { endsAt: at } : {};
}

/** Takes bursts that follow each other within the gap limit. Yields `line`, `data` or `isRejected`. */
function* frame(bursts) {
  const text = bursts.join("");
  const starts = bursts.map((_, at) => bursts.slice(0, at).join("").length);
  for (let at = 0; at < text.length;) {
    const rest = text.slice(at);
    const { endsAt, brokenAt } = scanLine(rest);
    if (endsAt) {
      yield { line: rest.slice(3, endsAt) };
      at += endsAt + (rest.startsWith("\r\n", endsAt) ? 2 : 1);
      continue;
    }
    if (brokenAt === undefined) return yield rest.endsWith("\r\n") ? { isRejected: true } : { data: rest };
    const next = starts.find((start) => start > at && start >= at + brokenAt) ?? text.length;
    yield { data: text.slice(at, next) };
    at = next;
  }
}

/** What host and phone must get. Undefined if a command changes the way in which they get it. */
function expectation(groups, address) {
  const expected = { output: "", data: "" };
  let current = FACTORY;
  for (const { line, data = "", isRejected } of groups.flatMap((bursts) => [...frame(bursts)])) {
    expected.data += data;
    if (isRejected) expected.output += wire("WRONG");
    if (line === undefined) continue;
    const { name, form, value, isSetting } = parseCommand(line) ?? {};
    let reply = "ERP";
    if (isSetting && form === "-") ({ reply, settings: current } = changeSetting(current, name, value));
    else if (isSetting) reply = `${name}-${name === "MAC" ? current.MAC || address : current[name]}`;
    else if (name === "CNN" && form === "?") reply = "CNN-2";
    else if (name) return undefined;
    if (current.BPS !== FACTORY.BPS) return undefined;
    expected.output += wire(reply);
  }
  return expected;
}

/** Lists of bursts, with the gap limit passing between one list and the next. */
function groupsOf(pieces) {
  const groups = [[""]];
  for (const { text, cutAt, pauses } of pieces) {
    for (const [half, part] of [text.slice(0, cutAt), text.slice(cutAt)].entries()) {
      const bursts = groups.at(-1);
      bursts.push(bursts.pop() + part);
      if (pauses[half] === WITHIN_GAP_MS) bursts.push("");
      if (pauses[half] === PAST_GAP_MS) groups.push([""]);
    }
  }
  return groups.map((bursts) => bursts.filter(Boolean));
}

export const property = fc.property(some(piece, 25), (pieces) => {
  const module = new Driver();
  try {
    module.powerCycle();
    const groups = groupsOf(pieces);
    const expected = expectation(groups, module.phone.scan().address.toUpperCase());
    fc.pre(expected !== undefined);
    module.connect({ acceptParams: false });
    for (const bursts of groups) {
      for (const burst of bursts) module.send(burst, WITHIN_GAP_MS);
      module.wait(PAST_GAP_MS);
    }
    assert.deepEqual({ output: module.output(3000), data: module.packets().join("") }, expected);
    // Whatever it took must also go on air.
    module.disconnect();
  } finally {
    module.close();
  }
});
