// The bench protocol's requests, as calls of the API, which checks their fields.

import { choice } from "../../../hosts/desktop/api/checks.js";
import type { Simulator } from "../../../hosts/desktop/api/simulator.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { BenchEvent } from "../../../hosts/desktop/base/events.js";

/** `never` fits every parameter, so that a field can be handed on unseen. */
type Request = Record<string, never>;
type Fields = Record<string, unknown>;

export type Answer = ({ ok: true; t: number; events: Fields[] } & Fields) | { ok: false; error: string };

const ACTIONS: Record<string, (sim: Simulator, request: Request) => void> = {
  power: (sim, { on }) => sim.power(on),
  reset: (sim) => sim.reset(),
  run: (sim, { us }) => sim.run(us),
  pin: (sim, { name, level }) => sim.pin(name, level),
  supply: (sim, { mv }) => sim.supply(mv),
  uart: (sim, { hex, baud, flow }) => sim.host.send(fromHex(hex), { baud, flow }),
  connect: (sim, request) => sim.phone.connect(request),
  subscribe: (sim, { uuid, on }) => sim.phone.subscribe(uuid, on),
  write: (sim, { uuid, hex, response }) => sim.phone.write(uuid, fromHex(hex), { response }),
  read: (sim, { uuid }) => sim.phone.read(uuid),
  disconnect: (sim) => sim.phone.disconnect(),
  stall: (sim, { us }) => sim.phone.stall(us),
  cut: (sim, { after }) => sim.cut(after),
};

const QUERIES: Record<string, (sim: Simulator) => Fields> = {
  scan(sim) {
    const seen = sim.phone.scan();
    return { advertising: seen && { ...seen, data: toHex(seen.data), scanResponse: toHex(seen.scanResponse) } };
  },
  gatt: (sim) => ({ services: sim.phone.gatt() }),
  stats: (sim) => ({ stats: sim.stats() }),
};

const OPERATIONS = [...Object.keys(ACTIONS), ...Object.keys(QUERIES)];

/** Carries out one parsed request. */
export function answer(sim: Simulator, request: unknown): Answer {
  try {
    if (typeof request !== "object" || !request || Array.isArray(request)) throw new UserError("not a JSON object");
    const op = choice("op", (request as Request).op, OPERATIONS);
    ACTIONS[op]?.(sim, request as Request);
    const result = QUERIES[op]?.(sim);
    return { ok: true, t: sim.now, events: sim.takeEvents().map(toJson), ...result };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { ok: false, error: error.message };
  }
}

function toJson(event: BenchEvent): Fields {
  if (!("bytes" in event)) return event;
  const { bytes, ...fields } = event;
  return { ...fields, hex: toHex(bytes) };
}

function toHex(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("hex");
}

function fromHex(hex: unknown): Uint8Array {
  if (typeof hex === "string" && hex.length % 2 === 0 && !/[^0-9a-f]/.test(hex)) return Buffer.from(hex, "hex");
  throw new UserError("hex must be pairs of lower-case hex digits");
}
