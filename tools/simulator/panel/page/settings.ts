import type { CommandHint, Status } from "../protocol.js";
import { toHex, toText } from "./bytes.js";
import { byId, create, setText } from "./dom.js";

/** Every setting with its value. Choosing one offers the command that sets it. */
export class SettingsList {
  #rows: { command: CommandHint; value: HTMLElement }[] = [];

  constructor(private readonly offer: (line: string) => void) {}

  start(commands: readonly CommandHint[]): void {
    const settings = commands.filter(({ factory }) => factory !== undefined);
    this.#rows = settings.map((command) => ({ command, value: create("span", "value") }));
    const items = this.#rows.map(({ command: { name, help }, value }) => {
      const button = create(
        "button",
        "",
        create("code", "", name),
        create("span", "what", help.split(/[,:;]/)[0]),
        value,
      );
      button.title = help;
      button.addEventListener("click", () => this.offer(`AT:${name}-${value.textContent}`));
      return create("li", "", button);
    });
    byId("settings").replaceChildren(...items);
  }

  show({ firmware }: Status): void {
    byId("unsaved").hidden = !firmware?.unsaved;
    const values: Readonly<Partial<Record<string, string>>> = firmware?.settings ?? {};
    for (const { command, value } of this.#rows) {
      const bytes = values[command.name] ?? "";
      setText(value, command.name === "ADV" ? toHex(bytes, "") : toText(bytes));
      // The factory's address is each chip's own, which the table cannot tell.
      value.classList.toggle("changed", bytes !== command.factory && command.name !== "MAC");
    }
  }
}
