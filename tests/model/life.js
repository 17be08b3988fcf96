// Cuts a log into the module's lives, each from a start to the next loss of RAM, and sorts out what happened in each.
// No input takes effect at an exact time: each gets a span, `from` to `to`, within which the module must act on it.
import { Output } from "./output.js";
import { BOOTLOADER } from "./player.js";
import { characterUs, MS, SECOND, textOf } from "./session.js";

const START_US = 500 * MS;
const REPLY_US = 50 * MS;
const REPLY_WITH_FLASH_US = 500 * MS;
/** A page erase, tried three times. */
const ERASE_US = 300 * MS;
const MANUFACTURE_US = 5 * SECOND;

/** Whether the host meant this part of a burst as a command, or as the start of one. */
export const isCommand = (part) => part.line !== undefined || part.unfinished;

/** The levels of one pin over time. */
class Levels {
  constructor(entries) {
    this.edges = entries.map(({ t, level }) => ({ t, level: level ?? 0 }));
  }

  at(time) {
    return this.edges.findLast(({ t }) => t <= time)?.level ?? 0;
  }

  nextLow(time) {
    return this.at(time) ? (this.edges.find(({ t, level }) => t > time && !level)?.t ?? Infinity) : time;
  }

  was(level, from, to) {
    return this.at(from) === level || this.edges.some((edge) => edge.level === level && edge.t > from && edge.t <= to);
  }
}

export function livesOf(log) {
  const endsLife = (entry) => entry.e === "boot" || entry.e === "off" || (entry.op === "power" && !entry.on);
  const marks = log.filter(endsLife);
  const pin = (name, isReset = () => false) => new Levels(log.filter((entry) => entry.name === name || isReset(entry)));
  const failures = log.filter(({ op }) => op === "failFlash").map(({ t, count }) => ({ t, level: Math.sign(count) }));
  const pins = {
    failFlash: new Levels(failures),
    WAKEUP: pin("WAKEUP"),
    MANUFACTURE: pin("MANUFACTURE"),
    CTS: pin("CTS"),
    RTS: pin("RTS", endsLife),
  };
  return marks.flatMap((mark, at) =>
    mark.e === "boot" ? [new Life(log, pins, mark, marks[at + 1], marks[at + 2])] : [],
  );
}

class Life {
  constructor(log, pins, boot, end, next) {
    const entries = log.slice(log.indexOf(boot), log.indexOf(end));
    Object.assign(this, { log, pins, start: boot.t, cause: boot.cause, end: end.t, endedBy: end.cause, next });
    this.output = new Output(
      log.filter(({ e, t }) => e === "uart" && t >= this.start && t < this.end),
      entries.filter(({ name }) => name === "BCTS"),
      this,
    );
    this.readyAt = Math.min(this.start + START_US, this.output.startOf(0));
    this.stalls = log.filter(({ op }) => op === "stall");
    this.parts = this.#hostParts();
    this.links = entries.filter(({ e }) => e === "connected").map((event) => this.#link(log.indexOf(event)));
    this.queues = this.#queues(entries);
    this.#allowMerging();
  }

  /** How long the module may take over something that happens at `time`. */
  slack(time) {
    let busyUntil = 0;
    for (const { from, to } of this.flashSpans) {
      if (from <= Math.max(time + REPLY_US, busyUntil))
        busyUntil = Math.max(busyUntil + ERASE_US, to + REPLY_WITH_FLASH_US);
    }
    return Math.max(REPLY_US, busyUntil - time, this.start + START_US - time);
  }

  isFlashNear(time) {
    return this.slack(time) > REPLY_US;
  }

  mayFlashFail({ from, to }) {
    return this.pins.failFlash.was(1, from, to);
  }

  supplies({ from, to }) {
    const settings = [{ t: 0, mv: 3300 }, ...this.log.filter(({ op }) => op === "supply")];
    return settings.filter(({ t }, at) => t <= to && (settings[at + 1]?.t ?? Infinity) >= from).map(({ mv }) => mv);
  }

  /** Whether the link was free for long enough, between these times, to carry a packet that waited. */
  hadRoom(link, from, until = link.end) {
    const stallEnds = this.stalls.filter(({ t }) => t < until).map(({ t, us }) => t + us);
    const lastPacket = link.notifications.findLast(({ t }) => t <= until)?.t ?? 0;
    const since = Math.max(from, lastPacket, ...stallEnds);
    return until - since > link.packetUs + Math.max(this.slack(from), this.slack(since + link.intervalUs));
  }

  /** The host's commands and stretches of data. A byte ends between `from` and `to`, plus its offset's wire time. */
  #hostParts() {
    const parts = [];
    const bursts = this.log.filter(({ op }) => op === "uart");
    for (const [index, burst] of bursts.entries()) {
      if (burst.end < this.start || burst.t > this.end) continue;
      const [text, us] = [textOf(burst.hex), characterUs(burst.baud)];
      // Pauses do not count while RTS is high, so the burst before may go on.
      const mayContinue = this.pins.RTS.was(1, bursts[index - 1]?.end ?? 0, burst.t);
      let offset = 0;
      for (const part of burst.parts.filter(({ length }) => length > 0)) {
        const first = part.typed ? (parts.findLast(({ typed }) => typed === 0) ?? { began: 0 }) : undefined;
        parts.push({
          ...part,
          burst,
          us,
          text: text.slice(offset, offset + part.length),
          began: first?.began ?? burst.t,
          from: burst.t + (offset + 1) * us,
          to: burst.end - (text.length - offset - 1) * us,
          mayContinue,
        });
        offset += part.length;
      }
    }
    return parts;
  }

  /** Bursts may merge while flash is written, and a command that follows data is then data too. */
  #allowMerging() {
    for (const [at, part] of this.parts.entries()) {
      const before = this.parts[at - 1];
      if (!before) continue;
      const isData = !isCommand(before) || before.us !== part.us;
      const isJoined = before.burst === part.burst || part.typed > 0;
      part.mayContinue ||= isJoined
        ? before.mayContinue
        : (isData || before.mayContinue) && this.isFlashNear(part.began);
    }
  }

  #link(index) {
    const { log } = this;
    const connected = log[index];
    const last = log.findIndex(({ e }, at) => at > index && e === "disconnected");
    const entries = log.slice(index, last < 0 ? undefined : last);
    const requests = entries.filter(({ op, t }) => ["subscribe", "write", "read"].includes(op) && t <= this.end);
    const answers = entries.filter(({ e }) => e === "written" || e === "read");
    const intervalUs = Math.max(...entries.map((entry) => (entry.e && entry.intervalUs) || 0));
    const mtu = Math.max(23, ...entries.map((entry) => (entry.e && entry.mtu) || 0));
    const end = Math.min(log[last]?.t ?? Infinity, this.end);
    const link = { start: connected.t, end, disconnected: log[last], intervalUs, mtu, requests: [] };
    link.packetUs = (mtu > 23 ? 14 : 4) * intervalUs;
    link.notifications = entries
      .filter(({ e }) => e === "notify")
      .map((event) => ({ ...event, text: textOf(event.hex) }));
    link.answers = link.notifications.filter(({ uuid }) => uuid !== "2b10");
    link.params = entries.filter(({ e }) => e === "params");

    // Requests keep their order and wait for the answer to the one before, which bounds them on both sides.
    let answered = 0;
    for (const request of requests) {
      const next = answers[answered];
      const from = Math.max(request.t, answers[answered - 1]?.t ?? 0);
      const answer = request.response === false ? undefined : answers[answered++];
      const text = textOf(request.hex ?? "");
      link.requests.push({ ...request, kind: request.op, text, answer, from, to: next?.t ?? end, sure: Boolean(next) });
      if (answered > answers.length) break;
    }
    return link;
  }

  /** Inputs keep their order within a queue. Those of different queues race. */
  #queues(entries) {
    const host = this.parts.flatMap((part, index) => {
      const whole = part.from + (part.length - 1) * part.us;
      // A burst does not end while RTS is high, so a command that is sent in spite of it may wait.
      const to = Math.min(this.pins.RTS.nextLow(whole), Math.max(whole, this.end));
      return part.line === undefined ? [] : [{ kind: "command", part, index, line: part.line, from: whole, to }];
    });
    const phone = this.links.flatMap(({ start, disconnected, requests }, link) =>
      [
        { kind: "connected", from: start, to: start },
        ...requests,
        ...(disconnected
          ? [{ kind: "disconnected", by: disconnected.by, from: disconnected.t - REPLY_US, to: disconnected.t }]
          : []),
      ].map((input) => ({ ...input, link })),
    );
    const held = this.#manufactureHeld();
    const writesFlash = ({ kind, line, uuid, text }) =>
      kind === "manufacture" ||
      /^(SAVE|RELD)$/.test(line) ||
      uuid === BOOTLOADER ||
      (uuid === "2b13" && text.includes("PID-"));
    this.flashSpans = [...host, ...phone, ...held].filter(writesFlash).map(({ from, to }) => ({ from, to }));
    this.flashSpans.sort((a, b) => a.from - b.from);
    const slacks = new Map();
    for (const input of [...host, ...phone, ...held]) {
      if (!slacks.has(input.to)) slacks.set(input.to, this.slack(input.to));
      input.to += slacks.get(input.to);
    }

    const isUnlinked = (t) => !this.links.some(({ start, end }) => start <= t && t <= end);
    const scans = entries
      .filter(({ op, t }) => op === "scan" && t > this.start + START_US && isUnlinked(t))
      .map(({ t, advertising }) => ({ kind: "scan", advertising, from: t, to: t }));
    this.output.findWrites(phone.filter(({ uuid, kind }) => kind === "write" && uuid === "2b11"));
    return [host, phone, held, scans].map((queue) => queue.filter(({ from }) => from <= this.end));
  }

  #manufactureHeld() {
    const { MANUFACTURE } = this.pins;
    const [from, to] = [this.start + MANUFACTURE_US, this.start + START_US + MANUFACTURE_US];
    if (MANUFACTURE.was(0, this.readyAt, from)) return [];
    return [{ kind: "manufacture", from, to, sure: !MANUFACTURE.was(0, this.start, to) }];
  }
}
