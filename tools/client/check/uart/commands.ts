// The commands that change no setting, and how commands are told from data.
import { ADVERTISING, CONNECTED } from "../../../../modules/at/controls.js";
import { shown } from "../../module/setting-facts.js";
import { Replies } from "../replies.js";
import { needsOurs, type Check } from "../subject.js";

const IN_THE_MANUAL = "REN BPS CIT TPL ADP ADV ADVAL PID CDL MAC VER CNN ADVSTART ADVSTOP SAVE RST RELD SLEEP".split(
  " ",
);
const HELP_BYTES = 2000;
/** Longer than the 50 ms that a command may pause for while a phone listens. */
const TYPING_PAUSE_MS = 200;

const basics: Check = {
  name: "Commands",
  async run({ line, module }, findings) {
    const replies = new Replies(line, findings);
    await replies.to("manual", "AT:VER?", [/^AT:VER-100-CU-V\d+\.\d+$/, '"AT:VER-100-CU-V<major>.<minor>"']);
    await replies.to("decided", "AT:CNN?", [/^AT:CNN-[123]$/, '"AT:CNN-" and 1, 2 or 3']);
    await replies.to("manual", "AT:NOSUCH", "AT:ERP");
    await replies.to("decided", "AT:VER", "AT:ERP");
    // An original has no way to take this back.
    if (!module.isOriginal) await replies.to("manual", "AT:SLEEP-1", "AT:OK");

    await line.begin("AT:HELP\r\n");
    const ends = await line.hears(/AT:OK\r\n/, line.waiter.patienceMs + line.wireMs(HELP_BYTES));
    const [what, seen] = ['"AT:HELP"', shown(line.heard.slice(-40))];
    findings.expect(ends, "decided", { what, expected: '"AT:OK" at its end', seen });
    const missing = IN_THE_MANUAL.filter((name) => !line.heard.includes(`AT:${name}`));
    findings.expect(!missing.length, "decided", { what, expected: "each command", seen: `no ${missing.join(", ")}` });
  },
};

const extensions: Check = {
  name: "Added commands",
  needs: [needsOurs],
  async run({ line, module, found }, findings) {
    const replies = new Replies(line, findings);
    await replies.to("decided", "AT:STAT?", [/^AT:STAT-\d+(,\d+){3}$/, '"AT:STAT-" and four counts']);
    // Version 1.0 has none of the rest.
    if (found.SEC === undefined) return;
    await replies.to("decided", "AT:LINK?", [/^AT:LINK-[012]$/, '"AT:LINK-" and 0, 1 or 2']);
    await replies.to("decided", "AT:BOND?", [/^AT:BOND-[0-8]$/, '"AT:BOND-" and 0 to 8']);
    if ((await module.state()) !== CONNECTED) await replies.to("decided", "AT:RSSI?", "AT:DENY");
  },
};

const spelling: Check = {
  name: "Spelling and line ends",
  async run(subject, findings) {
    const { line, module } = subject;
    await subject.skipIfConnected();
    const replies = new Replies(line, findings);
    const version = `AT:VER-${module.version}`;
    await line.ask("AT:VER?");
    await line.pause(TYPING_PAUSE_MS);
    findings.same("decided", "the end of a reply", shown("\r\n"), shown(/[\r\n]*$/.exec(line.heard)?.[0]));
    for (const text of ["AT:ver?\r\n", "AT:VER?  \r\n", "AT:VER?\r", "AT:VER?\n"]) {
      await replies.linesTo("decided", text, version);
    }
    await replies.linesTo("decided", "AT:VER?\r\nAT:VER?\r\n", version, version);

    await line.begin("AT:V");
    await line.pause(TYPING_PAUSE_MS);
    await line.send("ER?\r\n");
    await replies.lines("decided", `"AT:VER?" with a pause of ${TYPING_PAUSE_MS} ms in it`, version);
  },
};

const data: Check = {
  name: "Data is no command",
  async run(subject, findings) {
    await subject.skipIfConnected();
    const replies = new Replies(subject.line, findings);
    for (const text of ["at:VER?\r\n", "xAT:VER?\r\n", "AT+CIT?\r\n"]) await replies.silenceTo("decided", text);
  },
};

const states: Check = {
  name: "Status lines",
  async run(subject, findings) {
    const { line, module } = subject;
    await subject.skipIfConnected();
    if ((await module.state()) !== ADVERTISING) await subject.advertise();
    const replies = new Replies(line, findings);
    await replies.to("decided", "AT:ADVSTART", "AT:CNN-1");
    await replies.linesTo("decided", "AT:ADVSTOP\r\n", "AT:OK", "AT:CNN-3");
    await replies.to("decided", "AT:ADVSTOP", "AT:CNN-3");
    await replies.to("manual", "AT:CNN-D", "AT:CNN-3");
    await replies.linesTo("decided", "AT:ADVSTART\r\n", "AT:OK", "AT:CNN-1");
  },
};

export const COMMAND_CHECKS = [basics, extensions, spelling, data, states];
