import type { Batch, Status } from "../protocol.js";
import { WiringControls } from "./wiring.js";
import { Discards } from "./discards.js";
import { Flow } from "./flow.js";
import { showOffline, showSummary } from "./masthead.js";
import { Phone } from "./phone.js";
import { listen } from "./server.js";
import { SettingsList } from "./settings.js";
import { Timing } from "./timing/timing.js";
import { Uart } from "./uart.js";

const uart = new Uart();
const phone = new Phone();
const timing = new Timing();
const wiring = new WiringControls();
const discards = new Discards();
const settings = new SettingsList((line) => uart.offer(line));
const flows = { toPhone: new Flow("to-phone"), toHost: new Flow("to-host") };

let status: Status | undefined;

function receive({ now, commands, status: changed, gap, entries }: Batch): void {
  if (commands) {
    uart.start(commands);
    settings.start(commands);
    for (const part of [phone, timing, flows.toPhone, flows.toHost]) part.start();
  }
  if (changed) {
    status = changed;
    showSummary(status);
    for (const part of [wiring, settings, phone, timing]) part.show(status);
  }
  for (const terminal of [uart.terminal, phone.terminal]) if (gap) terminal.gap(entries[0]?.t ?? now);
  for (const entry of entries) for (const part of [uart, phone, timing]) part.add(entry);

  timing.advance(now);
  discards.show(now, status?.discards ?? []);
  flows.toPhone.show(now, status?.firmware?.toPhone);
  flows.toHost.show(now, status?.firmware?.toHost);
}

listen(receive, showOffline);
