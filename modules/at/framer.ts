// Tells commands from data in what the host sends.
import type { Alarm, Board, Uart } from "../board.js";
import type { ToPhone } from "../bridge/to-phone.js";
import { CR, LF } from "../bytes.js";
import type { DiscardReason } from "../snapshot.js";
import { CommandLine, FIRST_BYTE, MAX_LINE_BYTES } from "./line.js";

/** How long an unfinished command may pause: briefly if it could be data for a phone, else long enough to type. */
const BRIEF_GAP_MS = 50;
const TYPING_GAP_MS = 5000;
/** Bytes that came in time may still wait behind a flash operation. This lets them be offered first. */
const GRACE_MS = 1;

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
  private readonly line = new CommandLine();
  /** Marks the bytes of `line` that ended a burst, in case they turn out to be data. */
  private readonly burstEnds = new Uint8Array(MAX_LINE_BYTES);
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
      this.endPause();
      if (this.consume(this.uart.peek(), startsBurst)) {
        this.uart.skip(1);
        left--;
      }
      if (left > 0 && this.sink.isBusy()) return;
    }
    if (this.mode === IN_DATA) this.received(left, endsBurst);
    else if (endsBurst) this.burstEnded();
  }

  /** Returns false if the byte has to be looked at again, in the mode that it led to. */
  private consume(byte: number, startsBurst: boolean): boolean {
    if (this.mode === AT_CR || this.mode === AFTER_CR) {
      if (this.mode === AT_CR) this.execute();
      this.mode = READY;
      return byte === LF;
    }
    const verdict = this.commandsOff ? "breaks" : this.line.judge(byte);
    if (verdict === "breaks") {
      this.releaseAsData();
      this.mode = startsBurst ? READY : IN_DATA;
      return false;
    }
    if (verdict === "extends") {
      this.burstEnds[this.line.length] = 0;
      this.line.add(byte);
      this.mode = IN_COMMAND;
    } else if (byte === CR) {
      this.mode = AT_CR;
    } else {
      this.mode = READY;
      this.execute();
    }
    return true;
  }

  private burstEnded(): void {
    if (this.mode === READY || this.paused) return;
    if (this.mode === AT_CR) {
      this.mode = AFTER_CR;
      this.execute();
    } else {
      this.burstEnds[this.line.length - 1] = 1;
    }
    this.startPause();
  }

  private startPause(): void {
    const isBrief = this.toPhone.isOpen() || this.line.endsInSwallowedLineEnd();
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
    if (this.line.endsInSwallowedLineEnd()) {
      this.forgetLine();
      this.sink.reject();
    } else {
      this.releaseAsData();
    }
  }

  private execute(): void {
    const text = this.line.text();
    this.forgetLine();
    this.sink.execute(text);
  }

  private releaseAsData(): void {
    const { bytes, length } = this.line;
    this.toPhone.tally.discard(this.staleReason, this.stale);
    for (let start = this.stale, at = start; at < length; at++) {
      if (!this.burstEnds[at] && at < length - 1) continue;
      this.toPhone.put(bytes.subarray(start, at + 1), this.burstEnds[at] === 1);
      start = at + 1;
    }
    this.forgetLine();
  }

  private forgetLine(): void {
    this.line.clear();
    this.stale = 0;
  }
}
