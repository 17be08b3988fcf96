// The host's data on its way to the phone: what was heard, what had to arrive, and in which packets.
import { demand, quote, seconds } from "./breach.js";
import { isCommand } from "./life.js";
import { MS, SECOND } from "./session.js";

const BUFFER_BYTES = 4096;
const SEPARATE_BURSTS = 32;
const DRAIN_US = 2 * SECOND;

/** Whether the module heard a part as it was meant: "yes", "no", "garbled" or "perhaps". */
export function hearing(part, life, { uarts }, { isListening = false, followsCommand = false } = {}) {
  const end = part.to + part.length * part.us;
  const { WAKEUP } = life.pins;
  if (!WAKEUP.was(0, part.burst.t, end)) return "no";
  const fits = uartsDuring(uarts, part.began, end).map(({ baud }) => baud === part.burst.baud);
  if (!fits.includes(true)) return "garbled";
  const isAwake = (isListening || part.began >= life.readyAt) && !WAKEUP.was(1, part.began, end - part.us);
  const mayBeData = isCommand(part) && part.mayContinue && !followsCommand;
  return isAwake && !fits.includes(false) && !mayBeData ? "yes" : "perhaps";
}

function uartsDuring(uarts, from, to) {
  return uarts.filter(({ since }, at) => since <= to && (uarts[at + 1]?.surelySince ?? Infinity) >= from);
}

/** The parts that were data, or may have been. */
function dataParts(parts, life, state) {
  return parts.flatMap((part) => {
    const heard = hearing(part, life, state);
    return heard === "no" || (heard === "yes" && isCommand(part)) ? [] : [{ ...part, heard }];
  });
}

/** The first two numbers of `AT:STAT?`. */
export function checkCounts(passed, discarded, input, life, state) {
  const parts = dataParts(life.parts.slice(0, input.index), life, state);
  const total = (some) => some.reduce((sum, { text }) => sum + text.length, 0);
  const packetsOf = ({ notifications }) => notifications.filter(({ uuid, t }) => uuid === "2b10" && t <= input.to);
  const received = total(life.links.flatMap(packetsOf));
  // The phone acknowledges a packet with its next one, so the module cannot know of the last before a link is lost.
  const lostLinks = life.links.filter(
    ({ disconnected }) => disconnected?.by === "timeout" && disconnected.t <= input.to,
  );
  const unacknowledged = total(lostLinks.flatMap((link) => packetsOf(link).slice(-1)));
  const [least, most] = [total(parts.filter(({ heard }) => heard === "yes")), total(parts)];
  const what = `STAT has ${passed} bytes passed on and ${discarded} discarded, of ${least} to ${most}; the phone got ${received}`;
  demand(passed <= received && passed + discarded <= most, what);
  if (input.part.burst.calm && hearing(input.part, life, state) === "yes") {
    demand(passed >= received - unacknowledged && passed + discarded >= least, what);
  }
}

/** `state.openings` are the times in which a phone was subscribed and verified. */
export function checkDelivery(life, state) {
  const parts = dataParts(life.parts, life, state).filter(({ heard }) => heard !== "garbled");
  for (const [index, link] of life.links.entries()) {
    const openings = state.openings.filter((opening) => opening.link === index);
    const packets = link.notifications.filter(({ uuid }) => uuid === "2b10");
    const early = packets.find(({ t }) => !(t >= openings[0]?.from));
    demand(!early, () => `at ${seconds(early.t)} data passed to a phone that was not subscribed and verified`);
    for (const [at, opening] of openings.entries()) {
      const until = openings[at + 1]?.from ?? Infinity;
      const own = packets.filter(({ t }) => t >= opening.from && t < until);
      checkOpening({ closedFrom: link.end, closedBy: link.end, ...opening }, own, parts, link, life, state);
    }
  }
}

function checkOpening(opening, packets, parts, link, life, state) {
  const bytes = candidates(opening, packets, parts, life, state);
  const text = bytes.map(({ character }) => character).join("");
  /** From each place, the next byte that may not be left out. */
  const nextDue = Array(bytes.length + 1).fill(bytes.length);
  for (let at = bytes.length - 1; at >= 0; at--) nextDue[at] = bytes[at].isDue ? at : nextDue[at + 1];

  // A short packet can fit in several places, so all of them are followed.
  let places = [0];
  for (const packet of packets) {
    const what = () => `the packet ${quote(packet.hex)} at ${seconds(packet.t)}`;
    const ends = new Set();
    let isInOrder = false;
    for (const place of places) {
      for (let at = place; (at = text.indexOf(packet.text, at)) >= 0 && at <= nextDue[place]; at++) {
        isInOrder = true;
        if (isWellCut(bytes, at, packet, opening, life)) ends.add(at + packet.text.length);
        if (bytes[at].mayOverflow) break;
      }
      for (const end of [endWithHoles(bytes, place, packet.text), endAroundCommand(bytes, place, packet.text)]) {
        if (end !== undefined) ends.add(end);
      }
    }
    demand(ends.size > 0, () => `${what()} ${isInOrder ? "is cut wrongly" : "is not the host's next data"}`);
    // Once bytes may be missing anywhere, the earliest place leaves every later one open.
    places = [...ends].sort((a, b) => a - b);
    places = places.filter((end, at) => at === 0 || !bytes[places[at - 1] - 1].mayOverflow);
  }

  const missing = bytes[nextDue[places.at(-1)]];
  if (!missing) return;
  const wasCutOff = opening.drains
    ? link.disconnected?.by !== "module" || link.disconnected.t > life.end || link.end >= opening.closedFrom + DRAIN_US
    : true;
  const until = opening.drains ? link.end : opening.closedFrom;
  demand(
    wasCutOff && !life.hadRoom(link, missing.readyAt, Math.min(until, link.end)),
    `the host's byte of ${seconds(missing.from)} never reached the phone`,
  );
}

/** Each byte that may have passed in an opening. Those that are due had to. */
function candidates(opening, packets, parts, life, state) {
  const bytes = [];
  const earliest = opening.from - life.slack(opening.from);
  let [received, packetCount, mayOverflow] = [0, 0, false];
  for (const part of parts) {
    const obeysRts =
      part.burst.flow && uartsDuring(state.uarts, part.burst.t, part.burst.end).every(({ flow }) => flow);
    const delay = (part.isHeld ? 50 * MS : 0) + 25 * MS;
    for (let at = 0; at < part.length; at++) {
      const [from, to] = [part.from + at * part.us, part.to + at * part.us];
      if (to < earliest || from > opening.closedBy) continue;
      while (packets[packetCount]?.t <= from) received += packets[packetCount++].text.length;
      mayOverflow ||= !obeysRts && bytes.length - received >= BUFFER_BYTES;
      const isDue = part.heard === "yes" && !mayOverflow && from > opening.to && to < opening.closedFrom;
      const readyAt = part.burst.end + delay;
      bytes.push({ character: part.text[at], part, from, readyAt, isDue, mayOverflow, isLast: at === part.length - 1 });
    }
  }
  return bytes;
}

/** A packet is full or ends a burst, and holds only one. */
function isWellCut(bytes, at, packet, opening, life) {
  const [first, last] = [bytes[at], bytes[at + packet.text.length - 1]];
  const isDoubtful = ({ part, isDue }) => !isDue || part.mayContinue;
  if (isDoubtful(first) || isDoubtful(last)) return true;
  if (first.part === last.part) return packet.text.length >= 20 || last.isLast;
  const waited = life.parts.filter(({ from }) => from >= opening.from && from <= last.from).length;
  return waited >= SEPARATE_BURSTS || life.isFlashNear(first.from) || life.isFlashNear(last.from);
}

/** Where a packet ends that bursts share, if what may have been data between them was a command. */
function endAroundCommand(bytes, place, text) {
  let at = place;
  for (const character of text) {
    while (bytes[at] && isCommand(bytes[at].part)) at++;
    if (bytes[at++]?.character !== character) return undefined;
  }
  return at - place > text.length && !isCommand(bytes[place].part) ? at : undefined;
}

/** Where a packet ends at the earliest if an overflow has left holes in it. */
function endWithHoles(bytes, place, text) {
  if (!bytes[Math.min(place + BUFFER_BYTES, bytes.length) - 1]?.mayOverflow) return undefined;
  let at = place;
  for (const character of text) {
    while (bytes[at]?.mayOverflow && bytes[at].character !== character) at++;
    if (bytes[at++]?.character !== character) return undefined;
  }
  return bytes[at - 1].mayOverflow ? at : undefined;
}
