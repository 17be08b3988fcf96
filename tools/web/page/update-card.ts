// Choosing an update file, and sending it with the client that the command line uses.
import { messageOf, UserError } from "../../../hosts/desktop/base/errors.js";
import { formatVersion } from "../../../hosts/desktop/boot/version.js";
import { WrongBoard } from "../../client/update/bootloader.js";
import type { Reporter } from "../../client/update/transfer.js";
import { boardOf } from "../../images/chip-payload.js";
import { parseCyacd } from "../../images/cyacd.js";
import { fromCyacd, type Image } from "../../images/image-rows.js";
import { decodeText, MAX_FILE_BYTES } from "../../images/text.js";
import { byId, setText } from "../../simulator/panel/page/dom.js";
import { counted } from "../../simulator/panel/page/format.js";
import type { Session } from "./session.js";
import { keepPageOpen } from "./stay-open.js";
import { sentence } from "./wording.js";

const TARGETS = { nrf52840: "nRF52840", sim: "the simulator" };

export class UpdateCard implements Reporter {
  readonly #picker = byId<HTMLInputElement>("picker");
  readonly #force = byId<HTMLInputElement>("force");
  #image: Image | undefined;

  constructor(private readonly session: Session) {
    byId("pick").addEventListener("click", () => this.#picker.click());
    byId("install").addEventListener("click", () => void this.#install());
    byId("stop").addEventListener("click", () => session.stop());
    this.#picker.addEventListener("change", () => void this.#take());
    session.listen({ changed: () => this.#showControls() });
  }

  say(text: string): void {
    this.#tell(text);
  }

  show(fraction: number, timeLeft: string | undefined): void {
    byId<HTMLProgressElement>("progress").value = fraction;
    setText(byId("percent"), `${Math.floor(100 * fraction)}% sent`);
    setText(byId("time-left"), timeLeft ? `${timeLeft} left` : "");
  }

  async #take(): Promise<void> {
    const file = this.#picker.files?.[0];
    if (!file) return;
    // Otherwise a file that was built again under the same name could not be chosen again.
    this.#picker.value = "";
    this.#image = undefined;
    this.#offerForce(false);
    this.#tell("");
    this.#showControls();
    try {
      this.#image = await readImage(file);
      describe(file.name, this.#image);
    } catch (error) {
      this.#tell(`${file.name}: ${messageOf(error)}.`, "bad");
    }
    this.#showControls();
  }

  async #install(): Promise<void> {
    if (!this.#image) return;
    const force = this.#force.checked;
    this.#offerForce(false);
    this.show(0, undefined);
    this.#tell("Starting.");
    try {
      const updating = this.session.update(this.#image, force, this);
      this.#tell(await keepPageOpen(updating), "good");
    } catch (error) {
      this.#tell(sentence(messageOf(error)), "bad");
      this.#offerForce(error instanceof WrongBoard);
    }
  }

  #offerForce(offered: boolean): void {
    this.#force.checked = false;
    byId("force-label").hidden = !offered;
  }

  #tell(text: string, tone?: "good" | "bad"): void {
    const verdict = byId("verdict");
    setText(verdict, text);
    if (tone) verdict.dataset.tone = tone;
    else delete verdict.dataset.tone;
  }

  #showControls(): void {
    const { state, facts } = this.session.view;
    const updating = state === "updating";
    byId("file").hidden = !this.#image;
    byId("transfer").hidden = byId("stop").hidden = !updating;
    byId("pick").hidden = byId("install").hidden = updating;
    byId<HTMLButtonElement>("install").disabled = !this.#image || !facts?.takesUpdates;
    setText(byId("update-hint"), this.#hint());
  }

  #hint(): string {
    const { state, facts } = this.session.view;
    if (state === "updating") return "Keep this page open and in front until the module has restarted.";
    if (facts && !facts.takesUpdates)
      return "This module does not run the hf-bl100 firmware, so it takes no update here.";
    if (!this.#image) return "Choose a signed .cyacd file from “hf-bl100 pack”. The module keeps its settings.";
    return facts ? "" : "Connect to a module to send it this file.";
  }
}

async function readImage(file: File): Promise<Image> {
  if (file.size > MAX_FILE_BYTES) throw new UserError("too large for an update file");
  return fromCyacd(parseCyacd(decodeText(new Uint8Array(await file.arrayBuffer()))));
}

function describe(name: string, { version, target, payload, bytes }: Image): void {
  const board = boardOf(payload);
  setText(byId("file-name"), name);
  setText(byId("file-version"), formatVersion(version));
  setText(byId("file-target"), board ? `${TARGETS[target]}, board ${board}` : TARGETS[target]);
  setText(byId("file-size"), counted(bytes.length, "byte"));
}
