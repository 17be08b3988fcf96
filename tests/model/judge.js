// Looks for an order of the racing inputs in which the model does just what the log shows. If there is none, it throws.
import { Breach, breachIn, demand, seconds } from "./breach.js";
import { checkDelivery } from "./delivery.js";
import { initialState } from "./host-model.js";
import { livesOf } from "./life.js";
import { Model } from "./model.js";
import { MS } from "./session.js";
import { FACTORY } from "./settings.js";

/** The search gives up after this many steps in one life, which bounds its time and memory. */
const MAX_ATTEMPTS = 1_500_000;

/** So much raced unseen that the search gave up. That says nothing against the module. */
export class Undecided extends Error {}

export function judge(log) {
  try {
    const fault = log.find(({ e }) => e === "fault");
    demand(!fault, () => `fault at ${seconds(fault.t)}: ${fault.message}`);
    const firstScan = log.find(({ op }) => op === "scan");
    demand(firstScan.advertising, "a new module does not advertise");

    let stores = [{ saved: FACTORY, updating: false }];
    // A chip may restart once while it sets itself up.
    for (const life of livesOf(log).filter(({ end }) => end >= firstScan.t)) {
      life.chipAddress = firstScan.advertising.address;
      stores = explain(life, stores);
    }
  } catch (error) {
    throw error instanceof Breach ? new Error(error.message) : error;
  }
}

/** Takes all that flash may hold at the start of a life, and returns all that it may hold at its end. */
function explain(life, stores) {
  const endings = [];
  const keyOf = keyMaker();
  /** Those of the attempts that explained most output, which are the telling ones. */
  let complaints = { progress: -1 };

  /** The states that `input` can lead to. */
  function after(state, input) {
    const states = [];
    eachWay((either) => {
      const model = new Model(life, { ...state }, input, either);
      const breach = breachIn(() => {
        model.passTime();
        model[input.kind](input);
      });
      if (!breach) return states.push(model.state);
      const progress = Math.min(model.state.printed, life.output.text.length);
      if (progress > complaints.progress) complaints = { progress, byKind: new Map() };
      const where = `(on ${input.line ?? input.kind} at ${seconds(input.from)})`;
      if (progress === complaints.progress) complaints.byKind.set(input.kind, `${breach.message} ${where}`);
    });
    return states;
  }

  const start = { kind: "start", from: life.start, to: life.start + 500 * MS };
  const end = { kind: "end", from: life.end, to: life.end };
  const done = life.queues.map(() => 0);
  let attempts = stores.flatMap((stored) => after(initialState(stored), start)).map((state) => ({ state, done }));
  for (let count = 0; attempts.length > 0; count += attempts.length) {
    if (count > MAX_ATTEMPTS) throw new Undecided(`too many orders to try in the life from ${seconds(life.start)}`);
    const next = new Map();
    for (const { state, done } of attempts) {
      const heads = life.queues.map((queue, at) => queue[done[at]]);
      const deadline = Math.min(...heads.map((input) => input?.to ?? Infinity));
      if (deadline >= life.end) endings.push(...after(state, end));
      for (const [queue, input] of heads.entries()) {
        if (!input || input.from > deadline) continue;
        for (const later of after(state, input)) {
          const attempt = { state: later, done: done.with(queue, done[queue] + 1) };
          next.set(`${attempt.done} ${Object.values(later).map(keyOf)}`, attempt);
        }
      }
    }
    attempts = [...next.values()];
  }

  demand(endings.length > 0, () => [...complaints.byKind.values()].join("; or "));
  return storesAfter(life, endings);
}

/** Of the ways in which a life may have ended, keeps the flash of those that also explain what the phone received. */
function storesAfter(life, endings) {
  const stores = new Map();
  const breaches = new Map();
  for (const state of endings) {
    const { saved, updating, uarts, openings } = state;
    const [store, route] = [JSON.stringify([saved, updating]), JSON.stringify([uarts, openings])];
    if (stores.has(store)) continue;
    if (!breaches.has(route))
      breaches.set(
        route,
        breachIn(() => checkDelivery(life, state)),
      );
    if (!breaches.get(route)) stores.set(store, { saved, updating });
  }
  if (stores.size === 0) throw [...breaches.values()][0];
  return [...stores.values()];
}

/** Gives equal values the same short key. States share most of their objects, so each is spelt out only once. */
function keyMaker() {
  const [byObject, byText] = [new WeakMap(), new Map()];
  return (value) => {
    if (typeof value !== "object") return value;
    if (!byObject.has(value)) {
      const text = JSON.stringify(value);
      if (!byText.has(text)) byText.set(text, byText.size);
      byObject.set(value, byText.get(text));
    }
    return byObject.get(value);
  };
}

/** Calls `attempt` once for each series of answers that its calls of `either` can get. */
function eachWay(attempt) {
  for (const pending = [[]]; pending.length > 0;) {
    const answers = pending.pop();
    let asked = 0;
    attempt(() => {
      if (asked === answers.length) {
        pending.push([...answers, true]);
        answers.push(false);
      }
      return answers[asked++];
    });
  }
}
