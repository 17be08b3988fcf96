// What the page can do. Its JSON is checked field by field, whatever `Action` promises.
import * as check from "../../../hosts/desktop/api/checks.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { FrameType } from "../../bluetooth/app-frames.js";
import { Uuid } from "../../bluetooth/uuids.js";
import { FACTORY_BAUD } from "../../client/serial/port.js";
import { SERVICE_CHOICES } from "../session/app.js";
import type { Session } from "../session/session.js";
import type { DiscardList } from "./discards.js";
import type { Action } from "./protocol.js";
import { linkIsTaken } from "./status.js";

const MAX_QUEUED_BYTES = 256 * 1024;

type Fields = Readonly<Record<string, unknown>>;
type Perform = (session: Session, fields: Fields, discards: DiscardList) => void;

const ACTIONS: Readonly<Record<Action["do"], Perform>> = {
  pin: ({ world }, { name, level }) =>
    world.module.pin(
      check.choice("name", name, ["WAKEUP", "MANUFACTURE", "CTS"]),
      check.choice("level", level, [0, 1]),
    ),
  power: ({ world }, { on }) => world.module.power(check.flag("on", on)),
  reset: ({ world }) => world.module.reset(),
  supply: ({ world }, { mv }) => world.module.supply(check.integer("mv", mv, 0, 5500)),
  clearDiscards: (_session, _fields, discards) => discards.clear(),

  uart({ world: { line, module } }, { data, baud = module.baud ?? FACTORY_BAUD }) {
    const sent = bytes(data);
    if (line.queued + sent.length > MAX_QUEUED_BYTES) throw new UserError("earlier bytes still wait for the UART");
    line.send(sent, check.integer("baud", baud, 1200, 1_000_000), true);
  },

  connect: onPhone(({ app }) => app.connect()),
  disconnect: ({ app }) => app.disconnect(),
  subscribe: onPhone(({ app }, { on }) => app.subscribe(check.flag("on", on))),
  service: onPhone(({ app }, { which }) => app.choose(check.choice("which", which, SERVICE_CHOICES))),
  pair: onPhone(({ app }) => app.security.pair()),
  passkey: onPhone(({ app, world }, { text }) => {
    if (!world.phone.wantsPasskey) throw new UserError("the phone is not asking for a passkey");
    app.security.passkey(string(text).trim());
  }),
  forget: ({ app }) => app.security.forget(),
  verify: onPhone(({ app }, { text }) => app.verify(string(text))),
  write: onPhone(({ app }, { data }) => app.send(bytes(data))),
  app: onPhone(({ app }, { text }) => app.sendFrame(FrameType.command, string(text))),
  battery: onPhone(({ world }) => world.phone.read(Uuid.battery)),
};

export function perform(session: Session, discards: DiscardList, action: unknown): void {
  const fields = Object(action) as Fields;
  const name = check.choice("do", fields.do, Object.keys(ACTIONS) as Action["do"][]);
  session.pacer.act(() => ACTIONS[name](session, fields, discards));
}

export function checkLinkIsFree(session: Session): void {
  if (linkIsTaken(session)) throw new UserError("another central has the link");
}

function onPhone(action: Perform): Perform {
  return (session, ...rest) => {
    checkLinkIsFree(session);
    session.app.demandRoom();
    action(session, ...rest);
  };
}

function string(value: unknown): string {
  if (typeof value === "string") return value;
  throw new UserError("text must be a string");
}

function bytes(value: unknown): Uint8Array {
  const decoded = Buffer.from(typeof value === "string" ? value : "", "base64");
  if (decoded.toString("base64") === value) return new Uint8Array(decoded);
  throw new UserError("data must be base64");
}
