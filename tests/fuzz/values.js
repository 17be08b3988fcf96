// Values for each setting, on and around the edges of what it takes.
import fc from "fast-check";
import { noise, pick, some } from "./mutations.js";

const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(""));
const digits = (count, ...numbers) => pick(...numbers.map((number) => String(number).padStart(count, "0")));
const digit = digits(1, 0, 1, 2, 7, 8, 9);
const interval = digits(4, 5, 6, 31, 32, 40, 1600, 1601, 9999);
const hexDigits = (length) => fc.string({ unit: pick(..."000fF9aG"), minLength: length, maxLength: length });
const structures = some(
  noise(10).map((content) => String.fromCharCode(content.length) + content),
  2,
).map((each) => each.join(""));

const VALUES = {
  REN: fc.oneof(fc.string({ maxLength: 12 }), noise(3)),
  BPS: pick("4800", "04800", "004800", "115200", "0115200", "230400", "1000000", "9600.0", "+9600", "0x2580"),
  CIT: joined(interval, interval, digit, digits(4, 9, 10, 11, 400, 401, 3200, 3201)),
  TPL: joined(digit, digit),
  ADP: joined(interval, interval, digit, digit),
  ADV: fc.oneof(
    structures,
    structures.map((raw) => Buffer.from(raw, "latin1").toString("hex")),
  ),
  ADVAL: digit,
  PID: hexDigits(4),
  CDL: pick("0", "9", "00", "10", "11", "010", "-1", " 1"),
  MAC: fc.oneof(hexDigits(12), pick("000000000000", "fFfFfFfFfFfF", "C00000000000", "3FFFFFFFFFFF")),
  FAST: digit,
  FLOW: digit,
  QUIET: digit,
  BCTS: digit,
  PROF: digit,
  SEC: digit,
  PASS: pick("000000", "123456", "12345", "1234567", "12345A", "+12345"),
  PAIR: digit,
  HOLD: digit,
};

/** A name and a value. */
export const settings = fc.oneof(...Object.entries(VALUES).map(([name, value]) => fc.tuple(pick(name), value)));
