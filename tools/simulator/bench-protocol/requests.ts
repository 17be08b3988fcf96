// The bench protocol's requests, as calls of the API, which checks their fields.

import { choice } from "../../../hosts/desktop/api/checks.js";
import { PAIR_OPTIONS } from "../../../hosts/desktop/api/pairing.js";
import { CONNECT_OPTIONS } from "../../../hosts/desktop/api/connecting.js";
import type { Simulator } from "../../../hosts/desktop/api/simulator.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { BenchEvent } from "../../../hosts/desktop/base/events.js";

/** `never` fits every parameter, so that a field can be handed on unseen. */
type Request = Record<string, never>;
type Fields = Record<string, unknown>;

export type Answer = (({ ok: true; t: number; events: Fields[] } & Fields) | { ok: false; error: string }) & {
  warning?: string;
};

type Action = (sim: Simulator, request: Request) => void;
type Query = (sim: Simulator, request: Request) => Fields;

interface Operation {
  readonly fields: readonly string[];
  /** A query returns the fields that it adds to the answer. */
  readonly run: Action | Query;
}

const op = (fields: Operation["fields"], run: Operation["run"]): Operation => ({ fields, run });

const OPERATIONS: Record<string, Operation> = {
  power: op(["on"], (sim, { on }) => sim.power(on)),
  reset: op([], (sim) => sim.reset()),
  run: op(["us"], (sim, { us }) => sim.run(us)),
  pin: op(["name", "level"], (sim, { name, level }) => sim.pin(name, level)),
  supply: op(["mv"], (sim, { mv }) => sim.supply(mv)),
  uart: op(["hex", "baud", "flow"], (sim, { hex, baud, flow }) => sim.host.send(fromHex(hex), { baud, flow })),
  connect: op(CONNECT_OPTIONS, (sim, request) => sim.phone.connect(request)),
  subscribe: op(["uuid", "on"], (sim, { uuid, on }) => sim.phone.subscribe(checkUuid(uuid), on)),
  write: op(["uuid", "hex", "response"], (sim, { uuid, hex, response }) =>
    sim.phone.write(checkUuid(uuid), fromHex(hex), { response }),
  ),
  read: op(["uuid"], (sim, { uuid }) => sim.phone.read(checkUuid(uuid))),
  pair: op(PAIR_OPTIONS, (sim, request) => sim.phone.pair(request)),
  passkey: op(["digits"], (sim, { digits }) => sim.phone.passkey(digits)),
  encrypt: op([], (sim) => sim.phone.encrypt()),
  forget: op(["phone"], (sim, { phone }) => sim.phone.forget(phone)),
  disconnect: op([], (sim) => sim.phone.disconnect()),
  stall: op(["us"], (sim, { us }) => sim.phone.stall(us)),
  rssi: op(["dbm"], (sim, { dbm }) => sim.phone.setRssi(dbm)),
  cut: op(["after"], (sim, { after }) => sim.cut(after)),
  scan: op([], (sim) => {
    const seen = sim.phone.scan();
    return { advertising: seen && { ...seen, data: toHex(seen.data), scanResponse: toHex(seen.scanResponse) } };
  }),
  gatt: op([], (sim) => ({ services: sim.phone.gatt() })),
  stats: op([], (sim) => ({ stats: sim.stats() })),
};

/** Carries out one parsed request. */
export function answer(sim: Simulator, request: unknown): Answer {
  const [result, warnings] = sim.warnings.collect(() => carryOut(sim, request));
  return warnings.length ? { ...result, warning: warnings.join("; ") } : result;
}

function carryOut(sim: Simulator, request: unknown): Answer {
  try {
    if (typeof request !== "object" || !request || Array.isArray(request)) throw new UserError("not a JSON object");
    const { op: given, ...others } = request as Request;
    const name = choice<string>("op", given, Object.keys(OPERATIONS));
    const { fields, run } = OPERATIONS[name];
    sim.warnings.options(name, others, fields);
    const result = run(sim, Object.fromEntries(fields.map((field) => [field, others[field]])));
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

/** Stricter than the API, so that a script which works here works on a chip's emulator too. */
function checkUuid(uuid: unknown): string {
  if (typeof uuid === "string" && /^([0-9a-f]{4}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})$/.test(uuid)) return uuid;
  throw new UserError("uuid must be 4 lower-case hex digits, or the dashed form");
}

function fromHex(hex: unknown): Uint8Array {
  if (typeof hex === "string" && hex.length % 2 === 0 && !/[^0-9a-f]/.test(hex)) return Buffer.from(hex, "hex");
  throw new UserError("hex must be pairs of lower-case hex digits");
}
