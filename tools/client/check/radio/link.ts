// The link itself, the GATT table, and what an app can ask of the module.
import { CONNECTED } from "../../../../modules/at/controls.js";
import { PROFILES } from "../../../../modules/ble/gatt.js";
import { CODE_NOT_SET, CODE_RIGHT, CODE_WRONG } from "../../../../modules/ble/verification.js";
import { NO_VERIFY_CODE } from "../../../../modules/settings/values.js";
import { FrameType } from "../../../bluetooth/app-frames.js";
import { describeDevice } from "../../../bluetooth/find-module.js";
import { BATTERY_STEP_MV, ServiceUuid, Uuid } from "../../../bluetooth/uuids.js";
import { shown } from "../../module/setting-facts.js";
import { Replies } from "../replies.js";
import { needsPassed, type Check, type Need } from "../subject.js";
import { frameOf, withApp, withLink } from "./app.js";
import { needsOpenLink, needsRadio, PROBE_CODE, radioSettings } from "./setup.js";

/** From the nRF52840's lowest supply to the most that the byte can hold. */
const SUPPLY_MV = { least: 1700, most: 5100 };

const needsDevice: Need = (subject) => needsRadio(subject) || (!subject.device && "the module's radio was not heard");

export const connecting: Check = {
  name: "Connecting",
  needs: [needsDevice],
  settings: radioSettings,
  async run(subject, findings) {
    const { line, module, device, found } = subject;
    const replies = new Replies(line, findings);
    await withLink(subject, async () => {
      const isTold = await line.hears(/AT:CNN-2\r\n/);
      const { heard } = line;
      if (!isTold && device && (await module.state()) !== CONNECTED) {
        const seen = `no link: ${describeDevice(device)} is another module's radio`;
        findings.stop("manual", { what: "the module on the port", expected: '"AT:CNN-2"', seen });
      }
      findings.expect(isTold, "manual", { what: "a connection", expected: '"AT:CNN-2"', seen: shown(heard) });
      if (found.SEC !== undefined)
        await replies.to("decided", "AT:RSSI?", [/^AT:RSSI-\d+$/, '"AT:RSSI-" and a number']);
      await replies.linesTo("decided", "AT:CNN-D\r\n", "AT:OK", "AT:CNN-3", "AT:CNN-1");
    });
  },
};

/** Nothing is written to a radio until it is known to be this module's. */
export const needsLink: Need = (subject) => needsDevice(subject) || needsPassed(connecting.name)(subject);

const table: Check = {
  name: "GATT table",
  needs: [needsLink],
  settings: radioSettings,
  run: (subject, findings) =>
    withLink(subject, async ({ services }) => {
      const has = (uuid?: string): boolean => services.some((service) => service.uuid === uuid);
      const profile = PROFILES.find(({ second }) => has(second?.uuid)) ?? PROFILES[0];
      for (const { uuid, characteristics } of profile.services) {
        const seen = services.find((service) => service.uuid === uuid)?.characteristics ?? [];
        // The manual shows the bootloader only in OTA mode.
        const source = uuid === ServiceUuid.bootloader ? "decided" : "manual";
        if (!findings.expect(has(uuid), source, { what: `service ${uuid}`, expected: "it", seen: "none" })) continue;
        for (const expected of characteristics) {
          const properties = seen.find((each) => each.uuid === expected.uuid)?.properties;
          const words = properties ? [...properties].sort().join(", ") : "no such characteristic";
          findings.same(
            properties ? "decided" : source,
            expected.uuid,
            [...expected.properties].sort().join(", "),
            words,
          );
        }
      }
      findings.note = profile.services.flatMap(({ uuid }) => (has(uuid) ? uuid.slice(0, 8) : [])).join(" ");
    }),
};

const battery: Check = {
  name: "Battery",
  needs: [needsLink, needsOpenLink],
  settings: radioSettings,
  run: (subject, findings) =>
    withApp(subject, async ({ connection }) => {
      const bytes = await connection.read(Uuid.battery);
      if (!findings.same("manual", "the bytes in 2a19", "1", String(bytes.length))) return;
      const mv = bytes[0] * BATTERY_STEP_MV;
      const point = { what: "the supply", expected: `${SUPPLY_MV.least} to ${SUPPLY_MV.most} mV`, seen: `${mv} mV` };
      if (findings.expect(mv >= SUPPLY_MV.least, "manual", point)) findings.note = `${mv} mV; compare it with a meter`;
    }),
};

const appCommands: Check = {
  name: "App commands",
  needs: [needsLink, needsOpenLink],
  settings: radioSettings,
  run: (subject, findings) =>
    withApp(subject, async (app) => {
      const expected = { "VER?": `VER-${subject.module.version}`, "MAC?": `MAC-${subject.found.MAC}`, "REN?": "DENY" };
      for (const [command, reply] of Object.entries(expected)) {
        const frame = frameOf(FrameType.command, reply);
        findings.same("decided", `"${command}" on 2b13`, shown(frame), shown(await app.command(command)));
      }
    }),
};

const verifyCode: Check = {
  name: "Verify code",
  needs: [needsLink, needsOpenLink, (subject) => !subject.canChange("PID") && "PID could not be put back afterwards"],
  settings: (subject) => ({ ...radioSettings(subject), PID: PROBE_CODE }),
  async run(subject, findings) {
    const result = (code: number): string => shown(frameOf(FrameType.verify, String.fromCharCode(code)));
    const wrongCode = PROBE_CODE === "1111" ? "2222" : "1111";
    const locked = shown(frameOf(FrameType.command, "DENY"));
    await withApp(
      subject,
      async (app) => {
        findings.same("decided", "a command before the code", locked, shown(await app.command("VER?")));
        findings.same("decided", "a wrong code", result(CODE_WRONG), shown(await app.verify(wrongCode)));
        findings.same("decided", "the right code", result(CODE_RIGHT), shown(await app.verify(PROBE_CODE)));
      },
      false,
    );
    await subject.change({ PID: NO_VERIFY_CODE });
    await withApp(subject, async (app) => {
      findings.same("decided", "a code when none is set", result(CODE_NOT_SET), shown(await app.verify(wrongCode)));
    });
  },
};

export const LINK_CHECKS = [connecting, table, battery, appCommands, verifyCode];
