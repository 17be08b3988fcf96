// The state, what is known of the module, and the ways to connect to it.
import { messageOf } from "../../../hosts/desktop/base/errors.js";
import { byId, setText } from "../../simulator/panel/page/dom.js";
import { address } from "../../simulator/panel/page/format.js";
import { complain } from "../../simulator/panel/page/problem.js";
import type { Session, View } from "./session.js";
import { sentence } from "./wording.js";

const STATES: Readonly<Record<View["state"], { label: string; tone?: string; hint?: string }>> = {
  idle: { label: "Not connected", hint: "Switch the module on, and pick it from the browser’s list." },
  connecting: { label: "Connecting", tone: "active", hint: "If your system asks to pair, answer it." },
  locked: { label: "Locked", tone: "warn", hint: "This module has a verify code, which its host set with AT:PID." },
  connected: { label: "Connected", tone: "good" },
  otaMode: { label: "In OTA mode", tone: "warn", hint: "It carries no data until it has had an update." },
  updating: { label: "Updating", tone: "active" },
  lost: { label: "Link lost", tone: "bad", hint: "The module ended the link, lost power or went out of range." },
};

export function startModuleCard(session: Session): void {
  const code = byId<HTMLInputElement>("code");
  byId("choose").addEventListener("click", () => void session.choose());
  byId("reconnect").addEventListener("click", () => void session.connect());
  byId("disconnect").addEventListener("click", () => session.stop());
  byId("refresh").addEventListener("click", () => session.readBattery().catch((error) => complain(messageOf(error))));
  byId("code-form").addEventListener("submit", (event) => {
    event.preventDefault();
    void session.connect(code.value.trim());
    code.value = "";
  });
  session.listen({
    changed(view) {
      showState(view);
      showFacts(view);
      showControls(view);
      if (view.state === "locked") code.focus();
    },
  });
}

function showState({ state, name, problem }: View): void {
  const { label, tone = "", hint = "" } = STATES[state];
  setText(byId("state"), label);
  byId("state").dataset.tone = tone;
  setText(byId("module-hint"), state === "idle" && name !== undefined ? "" : hint);
  byId("module-problem").hidden = !problem;
  setText(byId("module-problem"), problem ? sentence(problem) : "");
}

function showFacts({ name, facts }: View): void {
  byId("facts").hidden = name === undefined;
  const texts = {
    name,
    address: facts?.address && address(facts.address),
    version: facts?.version,
    battery: facts?.millivolts && `${(facts.millivolts / 1000).toFixed(2)} V`,
  };
  for (const [id, text] of Object.entries(texts)) setText(byId(`fact-${id}`), text || "–");
}

function showControls({ state, name }: View): void {
  const hasLink = state === "connected" || state === "otaMode";
  const isFree = state === "idle" || state === "lost" || state === "locked";
  byId("refresh").hidden = !hasLink;
  byId("code-form").hidden = state !== "locked";
  byId("reconnect").hidden = !isFree || state === "locked" || name === undefined;
  byId("choose").hidden = !isFree;
  byId("choose").classList.toggle("primary", name === undefined);
  setText(byId("choose"), name === undefined ? "Connect" : "Choose another");
  byId("disconnect").hidden = !hasLink && state !== "connecting";
  setText(byId("disconnect"), hasLink ? "Disconnect" : "Cancel");
}
