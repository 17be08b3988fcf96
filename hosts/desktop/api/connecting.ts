// The options of connecting, and the call that waits for the link.

import { UserError } from "../base/errors.js";
import { HANDSETS } from "../phone/handset.js";
import { DEFAULT_OFFER, type Offer } from "../phone/phone.js";
import * as check from "./checks.js";
import type { Simulation } from "./simulation.js";

/** Longer than the module takes to end a link that it was told to end, or to start and advertise. */
const SETTLING_US = 2_000_000;
/** The longest supervision timeout, and a little. */
const LINK_END_US = 33_000_000;
/** Longer than the longest advertising interval. */
const CONNECT_TIMEOUT_US = 30_000_000;

export type ConnectOptions = Partial<Offer>;

export const CONNECT_OPTIONS = Object.keys(DEFAULT_OFFER) as (keyof Offer)[];

/** Waits for a link that is ending, and for a module that is starting or waking. Then connects. */
export function connectAndWait(simulation: Simulation, offer: Offer): void {
  simulation.drive((world) => {
    const { air, phone } = world;
    const atRest = (): boolean => world.next === Infinity;
    if (air.link) simulation.run(SETTLING_US, () => !air.link || air.link.ending || atRest());
    const mayEnd = (): boolean => air.link !== undefined && (air.link.ending || air.stalled);
    if (mayEnd()) simulation.run(LINK_END_US, () => !mayEnd());
    const ready = (): boolean => air.scan() !== null || atRest();
    if (!air.link && !air.connecting && !ready()) simulation.run(SETTLING_US, ready);

    if (!simulation.expect("connected", CONNECT_TIMEOUT_US, () => phone.connect(offer))) {
      throw new UserError("the phone could not connect");
    }
  });
}

export function offerOf(taken: ConnectOptions): Offer {
  const given = (name: keyof Offer): unknown => (taken[name] === undefined ? DEFAULT_OFFER[name] : taken[name]);
  const integer = (name: keyof Offer, low: number, high: number, step?: number): number =>
    check.integer(name, given(name), low, high, step);
  return {
    intervalUs: integer("intervalUs", 7500, 4_000_000, 1250),
    timeoutUs: integer("timeoutUs", 100_000, 32_000_000, 10_000),
    mtu: integer("mtu", 23, 517),
    dataLength: integer("dataLength", 27, 251),
    phy: check.choice("phy", given("phy"), [1, 2]),
    packetsPerEvent: integer("packetsPerEvent", 1, 10_000),
    phone: integer("phone", 0, HANDSETS - 1),
    acceptParams: check.flag("acceptParams", given("acceptParams")),
  };
}
