// The settings as docs/reference/commands.md gives them. It shares no code with the firmware, so that each checks the other.

export const FACTORY = Object.freeze({
  REN: "HF-BL100-CU",
  BPS: "115200",
  CIT: "0016003200200",
  TPL: "88",
  ADP: "0800080007",
  ADV: "",
  ADVAL: "1",
  PID: "0000",
  CDL: "00",
  MAC: "",
  FAST: "0",
  FLOW: "0",
  QUIET: "0",
  BCTS: "0",
  PROF: "0",
  SEC: "0",
  PASS: "000000",
  PAIR: "1",
  HOLD: "0",
});

export const BAUD_RATES = [115200, 1000000, 9600, 57600, 4800, 230400, 19200, 38400, 460800, 921600];

const matching = (pattern) => (text) => (pattern.test(text) ? text.toUpperCase() : undefined);
const numbers = (pattern, fit) => (text) => {
  const fields = pattern.exec(text)?.slice(1).map(Number);
  return fields && fit(...fields) ? text : undefined;
};
const onOrOff = matching(/^[01]$/);

function advertisingData(text) {
  if (/^[0-9a-f]/i.test(text) && !/^([0-9a-f]{2})+$/i.test(text)) return undefined;
  const bytes = Buffer.from(text, /^[0-9a-f]/i.test(text) ? "hex" : "latin1");
  for (let at = 0; at < bytes.length; at += 1 + bytes[at]) {
    if (bytes[at] === 0 || at + bytes[at] >= bytes.length) return undefined;
  }
  return bytes.length <= 11 ? bytes.toString("latin1") : undefined;
}

/** Each gives the value as its query shows it, or undefined if it is wrong. */
const GRAMMAR = {
  REN: (text) => (/^[ -~]{1,11}$/.test(text) ? text : undefined),
  BPS: (text) =>
    BAUD_RATES.some((rate) => [`${rate}`, `${rate}`.padStart(6, "0")].includes(text))
      ? text.padStart(6, "0")
      : undefined,
  CIT: numbers(
    /^(\d{4})(\d{4})(\d)(\d{4})$/,
    (min, max, latency, timeout) =>
      6 <= min &&
      min <= max &&
      max <= 1600 &&
      10 <= timeout &&
      timeout <= 3200 &&
      timeout * 10 > 2 * (1 + latency) * max * 1.25,
  ),
  TPL: matching(/^[1-8]{2}$/),
  ADP: numbers(/^(\d{4})(\d{4})[01][1-7]$/, (min, max) => 32 <= min && min <= max),
  ADV: advertisingData,
  ADVAL: onOrOff,
  PID: matching(/^[0-9a-f]{4}$/i),
  CDL: (text) => (/^(0?\d|10)$/.test(text) ? text.padStart(2, "0") : undefined),
  MAC: matching(/^(?!0{12}|f{12})[0-9a-f]{12}$/i),
  FAST: onOrOff,
  FLOW: onOrOff,
  QUIET: onOrOff,
  BCTS: onOrOff,
  PROF: matching(/^[012]$/),
  SEC: matching(/^[012]$/),
  PASS: matching(/^\d{6}$/),
  PAIR: onOrOff,
  HOLD: onOrOff,
};

/** The forms of the commands that are no settings: bare, `?` or `-`. */
const FORMS = [
  "HELP",
  "VER?",
  "STAT?",
  "CNN?",
  "CNN-",
  "ADVSTART",
  "ADVSTOP",
  "SAVE",
  "RST",
  "RELD",
  "SLEEP-",
  "LINK?",
  "RSSI?",
  "BOND?",
  "BOND-",
];

export const COMMAND_NAMES = [...new Set([...Object.keys(FACTORY), ...FORMS.map((form) => form.replace(/\W/, ""))])];

/** Takes a line without `AT:` and line end. Undefined if there is no such command or form. */
export function parseCommand(line) {
  const [, word, value, mark] = /^([a-z]+)(?:-(.*)|(\??) *)$/is.exec(line) ?? [];
  const name = word?.toUpperCase();
  const form = mark ?? "-";
  const isSetting = Object.hasOwn(FACTORY, name ?? "");
  if (!(isSetting ? form !== "" : FORMS.includes(name + form))) return undefined;
  return { name, form, isSetting, value: name === "REN" || name === "ADV" ? value : value?.replace(/ +$/, "") };
}

/** The reply to `AT:NAME-text`, and the settings after it. */
export function changeSetting(settings, name, text) {
  const value = GRAMMAR[name](text);
  const changed = { ...settings, [name]: value };
  if (value === undefined) return { reply: "WRONG", settings };
  if (Number(changed.BPS) > 115200 && changed.FAST === "0")
    return { reply: name === "BPS" ? "WRONG" : "DENY", settings };
  return { reply: "OK", settings: changed };
}

/** What a scan shows of these settings. */
export function advertisementOf({ REN, ADP, ADV, MAC }, chipAddress) {
  const isRandom = ADP[8] === "1";
  const address = Buffer.from(MAC || chipAddress, "hex");
  if (isRandom) address[0] |= 0xc0;
  const data = `\x02\x01\x06${String.fromCharCode(1 + REN.length)}\x09${REN}\x03\x03\x00\x2b${ADV}`;
  const channels = [37, 38, 39].filter((_, bit) => ADP[9] & (1 << bit));
  return `${address.toString("hex")} ${isRandom ? "random" : "public"} ${Buffer.from(data, "latin1").toString("hex")} ${channels}`;
}
