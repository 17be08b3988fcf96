import type { PhoneStatus } from "../protocol.js";
import { byId } from "./dom.js";
import { act } from "./server.js";

/** The phone's buttons to pair and to forget its bond, and its dialog for the passkey. */
export class PairingControls {
  readonly #pair = byId<HTMLButtonElement>("phone-pair");
  readonly #forget = byId("phone-forget");
  readonly #form = byId("passkey-form");
  readonly #passkey = byId<HTMLInputElement>("passkey");

  constructor() {
    this.#pair.addEventListener("click", () => act({ do: "pair" }));
    this.#forget.addEventListener("click", () => act({ do: "forget" }));
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      void act({ do: "passkey", text: this.#passkey.value });
    });
  }

  show({ state, security, hasBond, link }: PhoneStatus): void {
    const mayPair = security === "needsPairing" || (!security && link?.level === 0);
    this.#pair.hidden = state !== "connected" || !mayPair;
    this.#pair.classList.toggle("primary", security === "needsPairing");
    this.#forget.hidden = !hasBond || !this.#pair.hidden;

    const asks = security === "needsPasskey";
    if (asks !== this.#form.hidden) return;
    this.#form.hidden = !asks;
    this.#passkey.value = "";
    // The focus is not taken from someone who is typing elsewhere.
    if (asks && !(document.activeElement instanceof HTMLInputElement)) this.#passkey.focus();
  }
}
