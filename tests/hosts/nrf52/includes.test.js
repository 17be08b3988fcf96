// Calls between the C files run one way. A `.c` file and its header count as one part.
import assert from "node:assert/strict";
import path from "node:path";
import { filesUnder, read } from "./sources.js";

const HOST = "hosts/nrf52";
/** What the files of a folder may include, besides each other. */
const BELOW = {
  installer: [],
  engine: [],
  "engine/platform": [],
  "drivers/system": ["installer"],
  "drivers/uart": ["drivers/system"],
  "drivers/radio": ["drivers/system"],
  drivers: ["engine", "drivers/system", "drivers/uart", "drivers/radio"],
};

const partOf = (file) => path.posix.relative(HOST, file).replace(/\.[ch]$/, "");

/** For each part, the other parts that it includes. */
function includeGraph() {
  const files = filesUnder(HOST, ".c", ".h");
  const graph = new Map(files.map((file) => [partOf(file), new Set()]));
  for (const file of files) {
    for (const [, name] of read(file).matchAll(/^#include "(.+)"/gm)) {
      // The SDK puts every folder on the include path, so a bare name finds a header anywhere.
      const beside = path.posix.join(path.posix.dirname(file), name);
      const header = files.includes(beside) ? beside : files.find((other) => other.endsWith(`/${name}`));
      if (header && partOf(header) !== partOf(file)) graph.get(partOf(file)).add(partOf(header));
    }
  }
  return graph;
}

function findCircle(graph) {
  const cleared = new Set();
  function follow(part, trail) {
    if (trail.includes(part)) return [...trail.slice(trail.indexOf(part)), part];
    if (cleared.has(part)) return undefined;
    const circle = [...graph.get(part)].map((next) => follow(next, [...trail, part])).find(Boolean);
    cleared.add(part);
    return circle;
  }
  return [...graph.keys()].map((part) => follow(part, [])).find(Boolean);
}

describe("the includes of the nRF52840's C", () => {
  it("form no circle", () => {
    assert.equal(findCircle(includeGraph())?.join(" -> "), undefined);
  });

  it("would show a circle if a lower driver included a higher one", () => {
    const graph = includeGraph();
    graph.get("drivers/uart/receiver").add("drivers/uart/backlog");
    assert.deepEqual(new Set(findCircle(graph)), new Set(["drivers/uart/receiver", "drivers/uart/backlog"]));
  });

  it("reach only into the folders below", () => {
    for (const [part, included] of includeGraph()) {
      const folder = path.posix.dirname(part);
      assert.ok(folder in BELOW, `${folder} has no place in the order`);
      const allowed = [folder, ...BELOW[folder]];
      for (const other of included) assert.ok(allowed.includes(path.posix.dirname(other)), `${part} includes ${other}`);
    }
  });
});
