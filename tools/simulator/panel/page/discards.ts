import type { Discard } from "../protocol.js";
import { byId, create, setText } from "./dom.js";
import { counted } from "./format.js";
import { act } from "./server.js";

/** For so long after a discard, its card stands out. */
const FRESH_US = 5_000_000;

/** Why bytes were discarded, and what to do about it. */
export class Discards {
  #json = "";

  constructor() {
    byId("discards-clear").addEventListener("click", () => act({ do: "clearDiscards" }));
  }

  show(now: number, discards: readonly Discard[]): void {
    const latest = discards.at(0);
    byId("discards").classList.toggle("fresh", latest !== undefined && now - latest.t < FRESH_US);
    const json = JSON.stringify(discards);
    if (json === this.#json) return;
    this.#json = json;

    byId("discards-none").hidden = latest !== undefined;
    byId("discards-list").hidden = byId("discards-clear").hidden = latest === undefined;
    byId("discards-list").replaceChildren(...discards.map(item));
    // Without the count, so that a screen reader says it once.
    setText(byId("discards-latest"), latest ? `Discarded, as ${latest.why}` : "");
  }
}

function item({ count, whose, why, remedy, t }: Discard): HTMLElement {
  return create(
    "li",
    "",
    create("time", "", `${(t / 1e6).toFixed(1)} s`),
    create("strong", "", `${counted(count, "byte")} ${whose}`),
    `: ${why}. `,
    create("span", "remedy", remedy),
  );
}
