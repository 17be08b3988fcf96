import { byId } from "../../simulator/panel/page/dom.js";
import { startModuleCard } from "./module-card.js";
import { Session } from "./session.js";
import { startTerminalCard } from "./terminal-card.js";
import { UpdateCard } from "./update-card.js";

const session = new Session(navigator.bluetooth);
startModuleCard(session);
startTerminalCard(session);
new UpdateCard(session);

if (!navigator.bluetooth) {
  byId("unsupported").hidden = false;
  // A browser that has Web Bluetooth hides it from a page that came over plain HTTP.
  byId(isSecureContext ? "no-api" : "no-https").hidden = false;
  byId<HTMLButtonElement>("choose").disabled = true;
}
