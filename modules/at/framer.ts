// Tells commands from data in what the host sends.
import type { Alarm, Board, Uart } from "../board.js";
import type { ToPhone } from "../bridge/to-phone.js";
import { bytesOf, LF } from "../bytes.js";
import type { DiscardReason } from "../snapshot.js";
import { commandLengthOf, FIRST_BYTE, lineEndOf, MAX_LINE_BYTES, PREFIX } from "./line.js";

/** How long an unfinished command may pause: briefly if it could be data for a phone, else long enough to type. */
const BRIEF_GAP_MS = 50;
const TYPING_GAP_MS = 5000;
/** Bytes that came in time may still wait behind a flash operation. This lets them be offered first. */
const GRACE_MS = 1;
/** The longest command with its CR LF. */
const LOOK_AHEAD_BYTES = MAX_LINE_BYTES + 2;

/** A command may begin. */
const READY = 0;
/** The rest of this burst is data. */
const IN_DATA = 1;
const IN_COMMAND = 2;
/** The command is whole, but an LF may follow, and the host may not be listening yet. */
const AT_CR = 3;
/** The command was carried out, and a late LF would still belong to it. */
const AFTER_CR = 4;

export interface CommandSink {
  execute(line: string): void;
  /** The line will never be whole. */
  reject(): void;
  /** Whether a command has started a flash operation, which later bytes must wait for. */
  isBusy(): boolean;
}

export class Framer {
  private mode = READY;
  private readonly toPhone: ToPhone;
  private readonly uart: Uart;
  private readonly sink: CommandSink;
  private readonly gap: Alarm;
  /** What has come of an unfinished command, one character for each byte. */
  private line = "";
  /** The lengths of `line` at which a burst ended, in case it turns out to be data. */
  private readonly burstEnds: number[] = [];
  /** How many bytes of `line` came before the present phone listened, and why they could not pass then. */
  private stale = 0;
  private staleReason: DiscardReason = "notConnected";
  private paused = false;
  private inGrace = false;
  private chunkSize = 1;
  private commandsOff = false;

  constructor(board: Board, toPhone: ToPhone, sink: CommandSink) {
    this.uart = board.uart;
    this.toPhone = toPhone;
    this.sink = sink;
    this.gap = board.clock.createAlarm(() => this.gapPassed());
  }

  received(length: number, endsBurst: boolean): void {
    const { mode } = this;
    if (mode === IN_DATA || (mode === READY && length > 0 && this.uart.peek() !== FIRST_BYTE)) {
      this.mode = endsBurst ? READY : IN_DATA;
      this.toPhone.take(length, endsBurst);
    } else {
      this.receivedNearCommand(length, endsBurst);
    }
  }

  dropped(count: number, cause: "framing" | "overrun"): void {
    this.endPause();
    this.toPhone.tally.discard(cause === "framing" ? "framing" : "overflow", count);
    if (this.mode === AT_CR) this.execute();
    else this.releaseAsData();
    this.mode = IN_DATA;
  }

  setChunkSize(bytes: number): void {
    this.chunkSize = bytes;
    if (!this.paused) this.uart.setChunkSize(bytes);
  }

  /** A phone has begun to listen, after a time in which data was discarded for `reason`. */
  phoneListens(reason: DiscardReason): void {
    this.stale = this.line.length;
    this.staleReason = reason;
    if (this.paused) this.startPause();
  }

  /** From now on everything is data. */
  stopCommands(): void {
    this.commandsOff = true;
    this.endPause();
    this.releaseAsData();
    this.mode = READY;
  }

  private receivedNearCommand(length: number, endsBurst: boolean): void {
    let left = length;
    while (left > 0 && this.mode !== IN_DATA) {
      const startsBurst = this.paused;
      if (startsBurst) this.endPause();
      left -= this.mode >= AT_CR ? this.takeLineFeed() : this.takeCommand(left, startsBurst);
      if (left > 0 && this.sink.isBusy()) return;
    }
    if (this.mode === IN_DATA) this.received(left, endsBurst);
    else if (endsBurst && this.mode !== READY) this.burstEnded();
  }

  /** Returns how many bytes it took: 1 if an LF follows the command's CR. */
  private takeLineFeed(): number {
    const taken = this.uart.peek() === LF ? 1 : 0;
    this.uart.skip(taken);
    if (this.mode === AT_CR) this.execute();
    this.mode = READY;
    return taken;
  }

  /** Takes as many of the offered bytes as belong to the command, and returns their number. */
  private takeCommand(offered: number, startsBurst: boolean): number {
    const { uart, line } = this;
    const held = line.length;
    const text = line + uart.peekText(Math.min(offered, LOOK_AHEAD_BYTES - held));
    const end = text.startsWith(PREFIX) && !this.commandsOff ? lineEndOf(text) : -1;
    if (end < 0 || end > MAX_LINE_BYTES) return this.takeUnfinished(text, startsBurst);

    const atCr = text[end] === "\r";
    const endsInCrLf = atCr && text[end + 1] === "\n";
    const taken = end + (endsInCrLf ? 2 : 1) - held;
    uart.skip(taken);
    this.line = text.slice(0, end);
    this.mode = atCr && !endsInCrLf ? AT_CR : READY;
    if (this.mode === READY) this.execute();
    return taken;
  }

  /** Holds a text that may still become a command. Any other is data, of which only the held bytes have been taken. */
  private takeUnfinished(text: string, startsBurst: boolean): number {
    const held = this.line.length;
    const fitting = this.commandsOff ? 0 : commandLengthOf(text);
    if (fitting < text.length) {
      this.releaseAsData();
      // The byte that broke the match may itself begin a command, if it begins a burst.
      this.mode = startsBurst && fitting === held ? READY : IN_DATA;
      return 0;
    }
    this.uart.skip(fitting - held);
    this.line = text;
    this.mode = IN_COMMAND;
    return fitting - held;
  }

  private burstEnded(): void {
    if (this.paused) return;
    if (this.mode === AT_CR) {
      this.mode = AFTER_CR;
      this.execute();
    } else {
      this.burstEnds.push(this.line.length);
    }
    this.startPause();
  }

  private startPause(): void {
    const isBrief = this.toPhone.isOpen() || this.endsInSwallowedLineEnd();
    this.gap.set(isBrief ? BRIEF_GAP_MS : TYPING_GAP_MS);
    this.paused = true;
    this.inGrace = false;
    // The very next byte has to stop the alarm.
    this.uart.setChunkSize(1);
  }

  private endPause(): void {
    if (!this.paused) return;
    this.paused = false;
    this.gap.cancel();
    this.uart.setChunkSize(this.chunkSize);
  }

  private gapPassed(): void {
    this.inGrace = !this.inGrace;
    if (this.inGrace) return this.gap.set(GRACE_MS);
    this.endPause();
    this.mode = READY;
    if (this.endsInSwallowedLineEnd()) {
      this.forgetLine();
      this.sink.reject();
    } else {
      this.releaseAsData();
    }
  }

  /** An unfinished line can end in CR LF only if an AD structure of a raw `AT:ADV` swallowed them. */
  private endsInSwallowedLineEnd(): boolean {
    return this.line.endsWith("\r\n");
  }

  private execute(): void {
    const command = this.line.slice(PREFIX.length);
    this.forgetLine();
    this.sink.execute(command);
  }

  private releaseAsData(): void {
    const { line, toPhone } = this;
    if (line === "") return;
    let start = this.stale;
    toPhone.tally.discard(this.staleReason, start);
    for (const end of this.burstEnds) {
      if (end <= start) continue;
      toPhone.put(bytesOf(line.slice(start, end)), true);
      start = end;
    }
    if (start < line.length) toPhone.put(bytesOf(line.slice(start)), false);
    this.forgetLine();
  }

  private forgetLine(): void {
    this.line = "";
    this.stale = this.burstEnds.length = 0;
  }
}
