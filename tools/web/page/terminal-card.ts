// Data to and from the module's host, as text or hex.
import { bytesOf } from "../../../modules/bytes.js";
import { messageOf } from "../../../hosts/desktop/base/errors.js";
import { byId, setText } from "../../simulator/panel/page/dom.js";
import { complain } from "../../simulator/panel/page/problem.js";
import { bytesOfLine, Composer } from "../../simulator/panel/page/terminal/composer.js";
import { Terminal } from "../../simulator/panel/page/terminal/terminal.js";
import { fromText } from "../../simulator/panel/page/bytes.js";
import type { Session, View } from "./session.js";

const HINTS = {
  text: "Text goes to the host as UTF-8, never as a command. \\r, \\n and \\xNN stand for single bytes.",
  hex: "Two digits for each byte, such as 41 54 0D. No line end is added.",
};

const nowUs = (): number => performance.now() * 1000;

export function startTerminalCard(session: Session): void {
  const terminal = new Terminal("data");
  const ending = byId<HTMLSelectElement>("data-ending");
  /** The line that went out last, so that a long one is not mixed with the next. */
  let sending = Promise.resolve(true);

  async function send(bytes: string): Promise<boolean> {
    terminal.bytes(nowUs(), "sent", bytes);
    terminal.resume();
    try {
      await session.send(bytesOf(bytes));
      return true;
    } catch (error) {
      terminal.note(nowUs(), "that may not have arrived", true);
      complain(messageOf(error));
      return false;
    }
  }

  new Composer("data", async (line) => {
    const typed = bytesOfLine(line, terminal.hex);
    if (typed === undefined) return false;
    const bytes = terminal.hex ? typed : typed + fromText(ending.value);
    return (sending = sending.then(() => send(bytes)));
  });

  function showFormat(): void {
    ending.disabled = terminal.hex;
    setText(byId("data-hint"), terminal.hex ? HINTS.hex : HINTS.text);
  }
  for (const format of document.getElementsByName("data-format")) format.addEventListener("change", showFormat);
  showFormat();

  let before: View["state"] = "idle";
  session.listen({
    received: (bytes) => terminal.bytes(nowUs(), "received", String.fromCharCode(...bytes)),
    changed({ state, name }) {
      byId<HTMLFieldSetElement>("data-tools").disabled = state !== "connected";
      if (state === before) return;
      if (state === "connected") terminal.note(nowUs(), `connected to ${name}`);
      else if (state === "lost") terminal.note(nowUs(), "the link was lost", true);
      else if (before === "connected") terminal.note(nowUs(), state === "updating" ? "updating" : "disconnected");
      before = state;
    },
  });
}
