import type { DiscardReason } from "../../../modules/snapshot.js";
import type { LossReason } from "../../../hosts/desktop/base/events.js";

/** Why bytes were discarded, in the user's terms. The console and the panel both show it. */
export interface Explanation {
  readonly why: string;
  /** What to do about it. */
  readonly remedy: string;
}

/** Why the firmware discarded bytes. Framing errors are explained as a loss. */
export function explainDiscard(reason: DiscardReason, direction: "toPhone" | "toHost"): Explanation {
  switch (reason) {
    case "notConnected":
      return {
        why: "they are not a command, and no phone is connected",
        remedy: "Connect a phone first. A command starts with AT: and ends with CR LF.",
      };
    case "notSubscribed":
      return {
        why: "the phone has not subscribed to data",
        remedy: "Turn on notifications of 2b10, or of the second service, again after each connection.",
      };
    case "notSecured":
      return {
        why: "the link is not as secure as AT:SEC demands",
        remedy: "Pair the phone, or encrypt with its bond, before any data. AT:LINK? tells the link's level.",
      };
    case "wrongCharacteristic":
      return {
        why: "they were written to 2b10, which only carries data to the phone",
        remedy: "Write to 2b11.",
      };
    case "notVerified":
      return {
        why: "the phone has not given the verify code",
        remedy: "Give it on 2b13 within 10 s of connecting, or remove it with AT:PID-0000.",
      };
    case "overflow":
      return direction === "toPhone"
        ? {
            why: "overflow, as the host sends faster than the link carries",
            remedy: "Obey RTS with AT:FLOW-1, speed up the link with AT:FAST-1, or send less.",
          }
        : {
            why: "overflow, as the phone writes faster than the UART carries",
            remedy: "Hold the phone back with AT:HOLD-1, write with response, or raise AT:BPS. CTS must not stay high.",
          };
    case "linkEnded":
      return {
        why: "the link ended, or the phone unsubscribed, before they were sent",
        remedy: "Let the last bytes arrive before leaving.",
      };
    case "framing":
      return { why: "framing errors", remedy: "Check the host's baud rate, and use 8N1." };
    case "otaMode":
      return { why: "the module is in OTA mode", remedy: "Finish the update, or hold MANUFACTURE for 5 s at a start." };
  }
}

/** Why bytes that the host sent at `baud` never reached the firmware. */
export function explainLoss(reason: LossReason, baud: number, moduleBaud: number | undefined): Explanation {
  switch (reason) {
    case "off":
      return { why: "the module is off or still starting", remedy: "Power or wake it, and wait for its start lines." };
    case "wakeup":
      return { why: "WAKEUP is high, which turns the receiver off", remedy: "Pull WAKEUP low 50 µs before sending." };
    case "baud":
      return wrongBaud(baud, moduleBaud);
    case "overrun":
      return { why: "the receiver's backlog is full", remedy: "Pause while the module saves, or use AT:FLOW-1." };
  }
}

export function wrongBaud(hostBaud: number, moduleBaud: number | undefined): Explanation {
  return {
    why: `wrong baud rate: the host is at ${hostBaud}, the module at ${moduleBaud}`,
    remedy: "Set the host to the module's rate. AT:BPS takes effect right after its OK.",
  };
}

/** `format` is such as 8E1. */
export function wrongFormat(format: string): Explanation {
  return {
    why: `wrong frame format: the host uses ${format}, the module 8N1`,
    remedy: "Set the host to 8 data bits and no parity.",
  };
}
