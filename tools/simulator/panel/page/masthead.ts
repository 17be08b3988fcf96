import type { Status } from "../protocol.js";
import { byId, setText } from "./dom.js";
import { address, capitalized } from "./format.js";

const TONES: Readonly<Record<string, string>> = { connected: "good", advertising: "active", hung: "bad" };

export function showSummary({ state, firmware, baud, pins, phone }: Status): void {
  const isOpen = state === "connected" && !phone.security;
  const remarks = [
    firmware?.otaMode && "OTA mode",
    phone.security && "not secured",
    isOpen && !firmware?.verified && "not verified",
    isOpen && !firmware?.subscribed && "not subscribed",
    firmware && pins.WAKEUP && "receiver off",
  ].filter(Boolean);
  showState([capitalized(state), ...remarks].join(" · "), remarks.length ? "warn" : TONES[state]);
  setText(byId("fact-name"), firmware?.settings.REN ?? "–");
  setText(byId("fact-address"), firmware ? address(firmware.settings.MAC) : "–");
  setText(byId("fact-baud"), String(baud ?? "–"));
  setText(byId("fact-version"), firmware?.version ?? "–");
  byId("offline").hidden = true;
  byId("main").classList.remove("stale");
}

export function showOffline(refused: boolean): void {
  showState("No simulator", "bad");
  const advice = refused
    ? "Too many pages show this simulator. This one follows as soon as another is closed."
    : "The simulator has ended. This page follows the next one on its port.";
  setText(byId("offline"), advice);
  byId("offline").hidden = false;
  byId("main").classList.add("stale");
}

function showState(text: string, tone = ""): void {
  setText(byId("state"), text);
  byId("state").dataset.tone = tone;
  const title = `${text} – HF-BL100`;
  if (document.title !== title) document.title = title;
}
