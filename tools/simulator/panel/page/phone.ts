import type { Entry, PhoneStatus, Status, UpdateStatus } from "../protocol.js";
import { testPattern, toHex } from "./bytes.js";
import { byId, setText } from "./dom.js";
import { address, capitalized, duration } from "./format.js";
import { PairingControls } from "./pairing.js";
import { act, upload } from "./server.js";
import { Switch } from "./switch.js";
import { bytesOfLine, Composer } from "./terminal/composer.js";
import { Terminal } from "./terminal/terminal.js";

const PLACEHOLDERS = { write: "for the host", app: "such as VER?", verify: "4 hex digits" };
const LEVELS = ["not encrypted", "encrypted", "authenticated"];
type Target = keyof typeof PLACEHOLDERS;

/** The simulator's phone, and all data that crosses the air, whichever central has the link. */
export class Phone {
  readonly terminal = new Terminal("phone");
  readonly #composer = new Composer("phone", (line) => this.#write(line));
  readonly #subscribed = new Switch("phone-subscribe", (on) => ({ do: "subscribe", on }));
  readonly #target = byId<HTMLSelectElement>("phone-target");
  readonly #connect = byId<HTMLButtonElement>("phone-connect");
  readonly #service = byId<HTMLSelectElement>("phone-service");
  readonly #pairing = new PairingControls();
  #secondChosen: boolean | undefined;
  #state: PhoneStatus["state"] = "scanning";
  #owesCode = false;
  #updateText: string | undefined;

  constructor() {
    const file = byId<HTMLInputElement>("phone-file");
    this.#connect.addEventListener("click", () => act({ do: this.#state === "scanning" ? "connect" : "disconnect" }));
    this.#target.addEventListener("change", () => this.#aim(this.#target.value as Target));
    this.#service.addEventListener("change", () =>
      act({ do: "service", which: this.#service.value === "second" ? "second" : "original" }),
    );
    byId("phone-battery").addEventListener("click", () => act({ do: "battery" }));
    byId("phone-burst").addEventListener("click", () => act({ do: "write", data: btoa(testPattern()) }));
    byId("phone-update").addEventListener("click", () => file.click());
    file.addEventListener("change", async () => {
      if (file.files?.length) await upload(file.files[0]);
      file.value = "";
    });
    byId("phone-clear").addEventListener("click", () => (byId("update").hidden = true));
    this.#aim("write");
  }

  start(): void {
    this.terminal.clear();
  }

  add(entry: Entry): void {
    if (entry.kind === "up" && entry.data) this.terminal.bytes(entry.t, "received", atob(entry.data));
    if (entry.kind === "down" && entry.data) this.terminal.bytes(entry.t, "sent", atob(entry.data));
    if (entry.kind === "note" && entry.side === "phone") this.terminal.note(entry.t, entry.text, entry.bad);
  }

  show({ state, phone, firmware, update }: Status): void {
    this.#state = phone.state;
    const owesCode = phone.state === "connected" && state === "connected" && !phone.security && !firmware?.verified;
    if (owesCode !== this.#owesCode) this.#aim(owesCode ? "verify" : "write");
    this.#owesCode = owesCode;

    const [title, detail] = describe(phone, owesCode);
    setText(byId("peer-title"), title);
    setText(byId("peer-detail"), detail);
    byId("peer-detail").title = phone.found ? `Advertising data: ${toHex(atob(phone.found.data))}` : "";
    setText(
      this.#connect,
      { scanning: "Connect", taken: "Connect", waiting: "Cancel", connected: "Disconnect" }[phone.state],
    );
    this.#connect.disabled = phone.state === "taken" || (phone.state === "scanning" && !phone.found);
    this.#connect.classList.toggle("primary", phone.state === "scanning");
    byId<HTMLFieldSetElement>("phone-tools").disabled = phone.state !== "connected" || update?.state === "running";
    this.#subscribed.show(firmware?.subscribed ?? false);
    this.#pairing.show(phone);
    this.#showService(phone);
    this.#service.disabled = update?.state === "running";
    if (update?.text !== this.#updateText) showUpdate(update);
    this.#updateText = update?.text;
  }

  #showService({ second }: PhoneStatus): void {
    this.#service.hidden = !second;
    setText(byId("phone-second"), second?.name ?? "");
    // The control follows only changes of the status, so that a stale status does not undo the user's choice.
    if (second?.chosen !== this.#secondChosen) this.#service.value = second?.chosen ? "second" : "original";
    this.#secondChosen = second?.chosen;
  }

  #aim(target: Target): void {
    this.#target.value = target;
    this.#composer.input.placeholder = PLACEHOLDERS[target];
  }

  async #write(line: string): Promise<boolean> {
    this.terminal.resume();
    const target = this.#target.value as Target;
    if (target !== "write") return act({ do: target, text: line });
    const bytes = bytesOfLine(line, this.terminal.hex);
    return bytes !== undefined && act({ do: "write", data: btoa(bytes) });
  }
}

function describe(
  { state, found, link, piped, security }: PhoneStatus,
  owesCode: boolean,
): [title: string, detail: string] {
  const timing = link ? `${duration(link.intervalUs)} interval · ${link.phy}M PHY` : "";
  const level = link ? `level ${link.level}, ${LEVELS[link.level]}` : "";
  if (state === "taken")
    return ["Another central has the link", link ? `Its traffic shows here · ${level} · ${timing}` : ""];
  if (state === "waiting") return ["Connecting…", found ? found.name : "as soon as the module advertises"];
  if (state === "connected") {
    if (security === "needsPairing") return [`Connected · ${level}`, "The module demands pairing"];
    if (security === "needsPasskey") return ["Pairing…", "Type the passkey of AT:SHOW, or the fixed one of AT:PASS"];
    if (security === "busy") return [`Connected · ${level}`, "Securing the link…"];
    if (owesCode) return ["Connected, not verified", "Write the verify code within 10 s"];
    const shared = piped ? " · shared with the --phone port" : "";
    return [`Connected · ${level}`, `${timing} · MTU ${link?.mtu}${shared}`];
  }
  if (!found) return ["Scanning…", "Nothing is advertising"];
  return [
    `Found ${found.name}`,
    `${address(found.address)} · every ${duration(found.intervalUs)} · ${found.txPower} dBm`,
  ];
}

function showUpdate(update: UpdateStatus | undefined): void {
  byId("update").hidden = !update;
  if (!update) return;
  byId("update").dataset.state = update.state;
  byId("update-text").ariaLive = update.state === "running" ? "off" : "polite";
  setText(byId("update-text"), update.state === "failed" ? `Update failed: ${update.text}` : capitalized(update.text));
  const progress = byId<HTMLProgressElement>("update-progress");
  progress.hidden = update.state !== "running";
  progress.value = update.progress;
}
