// Data through the module: whole, in order, and also under strain.
import { UART_QUEUE_BYTES } from "../../../../modules/board.js";
import { bytesOf } from "../../../../modules/bytes.js";
import { AttError } from "../../../bluetooth/central.js";
import { Uuid } from "../../../bluetooth/uuids.js";
import { shown } from "../../module/setting-facts.js";
import { Skip } from "../findings.js";
import { needsAll, needsPassed, needsSetting, type Check, type Need } from "../subject.js";
import { rateCheckName, rateSetting } from "../uart/rates.js";
import { withApp } from "./app.js";
import { needsLink } from "./link.js";
import { needsOpenLink, radioSettings } from "./setup.js";
import { arrival, carry, compare, noise, toHost, toPhone } from "./transfer.js";

const EVERY_VALUE = String.fromCharCode(...Array(256).keys());
const PACKET_BYTES = 20;
const LONG_WRITE_BYTES = { ours: 400, original: 100 };
const LINKS = 3;
const SLOW_BAUD = 19200;
/** What our firmware buffers for its host. */
const BUFFER_BYTES = UART_QUEUE_BYTES / 2;

const everyValue: Check = {
  name: "Every byte value",
  needs: [needsLink, needsOpenLink],
  settings: radioSettings,
  run: (subject, findings) =>
    withApp(subject, async (app) => {
      await carry(subject, findings, toPhone(subject, app), EVERY_VALUE + noise(256));
      // What a phone writes is never a command.
      await carry(subject, findings, toHost(subject, app), `AT:VER?\r\n${EVERY_VALUE}${noise(256)}`);
      const point = { what: "a notification", expected: `at most ${PACKET_BYTES} bytes`, seen: `${app.longestPacket}` };
      findings.expect(app.longestPacket <= PACKET_BYTES, "manual", point);
    }),
};

const longWrite: Check = {
  name: "Long writes",
  needs: [needsLink, needsOpenLink],
  settings: radioSettings,
  run: (subject, findings) =>
    withApp(subject, async (app) => {
      const data = noise(LONG_WRITE_BYTES[subject.module.isOriginal ? "original" : "ours"]);
      const what = `a write of ${data.length} bytes`;
      subject.line.forget();
      await app.connection.write(Uuid.toHost, bytesOf(data)).catch((error: unknown) => {
        if (!(error instanceof AttError)) throw error;
        findings.stop("decided", { what, expected: "that it is taken", seen: `that ${error.message}` });
      });
      await arrival(subject, toHost(subject, app), data.length);
      compare(findings, "decided", what, data, subject.line.heard);
      const read = Buffer.from(await app.connection.read(Uuid.toHost)).toString("latin1");
      compare(findings, "decided", "reading 2b11 afterwards", data, read);
    }),
};

const reconnection: Check = {
  name: "Reconnecting",
  needs: [needsLink, needsOpenLink],
  settings: radioSettings,
  async run(subject, findings) {
    const { line } = subject;
    for (let link = 1; link <= LINKS; link++) {
      await withApp(subject, async (app) => {
        await carry(subject, findings, toPhone(subject, app), `link ${link} to the phone`);
        await carry(subject, findings, toHost(subject, app), `link ${link} to the host`);
        // The module ends the second link, and the phone ends the others.
        if (link !== 2) return;
        await line.ask("AT:CNN-D");
        const hasEnded = await line.waiter.until(() => app.connection.ended.aborted);
        findings.expect(!!hasEnded, "manual", {
          what: '"AT:CNN-D"',
          expected: "the link's end",
          seen: "that it stayed",
        });
      });
    }
    findings.note = `${LINKS} links`;
  },
};

const hold: Check = {
  name: "HOLD with a slow UART",
  needs: [needsSetting("HOLD"), needsLink, needsOpenLink, needsPassed(rateCheckName(SLOW_BAUD))],
  settings: (subject) => ({ ...radioSettings(subject), HOLD: "1", FAST: "1", BPS: rateSetting(SLOW_BAUD) }),
  run: (subject, findings) =>
    withApp(subject, async (app) => {
      const way = toHost(subject, app);
      let [sent, lead] = [0, 0];
      const send = async (text: string): Promise<void> => {
        await way.send(text);
        lead = Math.max(lead, (sent += text.length) - way.end.heard.length);
      };
      await carry(subject, findings, { ...way, send, windowBytes: Infinity }, noise(2 * BUFFER_BYTES));
      if (lead <= BUFFER_BYTES) throw new Skip("the link was too slow to fill the module's buffer");
      findings.note = `${sent} bytes at ${SLOW_BAUD} baud`;
    }),
};

const needsLargeBuffers: Need = ({ module }) => module.isOriginal && "the manual does not promise it of an original";

const saveInStream: Check = {
  name: "Saving in mid-stream",
  needs: [needsLargeBuffers, needsAll, needsLink, needsOpenLink],
  settings: radioSettings,
  run: (subject, findings) =>
    withApp(subject, async (app) => {
      const { line, keeper } = subject;
      // As near to the stored settings as it can be: a save that changes nothing would write no flash.
      const ofThisLink = { BPS: undefined, FAST: undefined, CIT: undefined, QUIET: undefined };
      await subject.change({ ...keeper.saved, ...ofThisLink, TPL: keeper.saved.TPL === "88" ? "87" : "88" });
      const [up, down] = [toPhone(subject, app), toHost(subject, app)];
      const data = noise(up.windowBytes);
      const saveAt = down.pieceBytes * Math.floor(data.length / 4 / down.pieceBytes);
      await line.pause();
      for (const way of [up, down]) way.end.forget();
      for (let sent = 0; sent < data.length; sent += down.pieceBytes) {
        if (sent === saveAt) await line.send(`AT:SAVE\r\n${data}`);
        await down.send(data.slice(sent, sent + down.pieceBytes));
      }
      await arrival(subject, up, data.length);
      await arrival(subject, down, data.length + "AT:OK\r\n".length);
      const reply = /AT:[A-Z]+\r\n/.exec(line.heard)?.[0] ?? "";
      findings.same("decided", '"AT:SAVE"', shown("AT:OK\r\n"), shown(reply));
      compare(findings, "decided", `data ${up.name}`, data, app.heard);
      compare(findings, "decided", `data ${down.name}`, data, line.heard.replace(reply, ""));
      await keeper.saveWith({});
    }),
};

export const DATA_CHECKS = [everyValue, longWrite, reconnection, hold, saveInStream];
