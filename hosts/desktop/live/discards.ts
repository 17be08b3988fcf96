import type { DiscardReason } from "../../../modules/snapshot.js";
import type { LossReason } from "../hardware/events.js";

/** Why the firmware discarded bytes, in the user's terms. Framing errors are explained as a loss. */
export function explainDiscard(reason: DiscardReason, direction: "toPhone" | "toHost"): string {
  switch (reason) {
    case "notConnected":
      return "they are not a command, and no phone is connected";
    case "notSubscribed":
      return "the phone has not subscribed to 2b10";
    case "notVerified":
      return "the phone has not given the verify code";
    case "overflow":
      return direction === "toPhone"
        ? "overflow, as the host sends faster than the link carries (see AT:FLOW and AT:FAST)"
        : "overflow, as the phone writes faster than the UART carries";
    case "linkEnded":
      return "the link ended, or the phone unsubscribed, before they were sent";
    case "framing":
      return "framing errors";
    case "otaMode":
      return "the module is in OTA mode";
  }
}

/** Why bytes that the host sent at `baud` never reached the firmware. */
export function explainLoss(reason: LossReason, baud: number, moduleBaud: number | undefined): string {
  switch (reason) {
    case "off":
      return "the module is off or still starting";
    case "wakeup":
      return "WAKEUP is high, which turns the receiver off";
    case "baud":
      return wrongBaud(baud, moduleBaud);
    case "overrun":
      return "the receiver's backlog is full";
  }
}

export function wrongBaud(hostBaud: number, moduleBaud: number | undefined): string {
  return `wrong baud rate: the host is at ${hostBaud}, the module at ${moduleBaud}`;
}
