import { UserError } from "../base/errors.js";
import type { Engine } from "./engine.js";
import { createMcsimEngine } from "./mcsim.js";
import { NodeEngine } from "./node.js";
import { createXsEngine } from "./xs.js";

const ENGINES = {
  node: (): Engine => new NodeEngine(),
  xs: createXsEngine,
  mcsim: createMcsimEngine,
};

export type EngineName = keyof typeof ENGINES;

export function createEngine(name: string): Engine {
  if (!Object.hasOwn(ENGINES, name)) throw new UserError("the engine must be node, xs or mcsim");
  return ENGINES[name as EngineName]();
}
