import { UserError } from "../base/errors.js";
import type { EventOf } from "../base/events.js";
import type { Simulation } from "./simulation.js";

/** The attribute protocol's own limit. */
const ANSWER_TIMEOUT_US = 30_000_000;

/**
 * Makes one read, subscription or write with response, runs until its answer, and takes that.
 * The answers to earlier requests stay in the log, and time spent behind the phone's queue does not count.
 */
export function awaitAnswer<Name extends "written" | "read">(
  simulation: Simulation,
  name: Name,
  uuid: string,
  request: () => void,
): EventOf<Name> {
  return simulation.drive(({ phone }) => {
    const ownNumber = phone.requestsMade + 1;
    const isOwn = (): boolean => phone.lastAnswered === ownNumber;
    let answer = simulation.expect(name, ANSWER_TIMEOUT_US, request, isOwn);
    for (let queued = Infinity; !answer && phone.state === "connected" && phone.queued < queued;) {
      queued = phone.queued;
      answer = simulation.expect(name, ANSWER_TIMEOUT_US, undefined, isOwn);
    }
    if (answer) return answer;
    const why = phone.state === "connected" ? "" : ": the link ended";
    throw new UserError(`the request to ${uuid} got no answer within 30 s${why}`);
  });
}
