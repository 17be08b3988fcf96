// The page's files. The built package holds them, and a checkout makes them from the sources when they are asked for.
import { readFileSync } from "node:fs";
import { buildBundle } from "../../../hosts/desktop/engines/bundle.js";

const PAGE = "tools/simulator/panel/page";

/** By their names in the built package, and in the page's addresses. */
export const ASSETS: Readonly<Record<string, { type: string; make(): string }>> = {
  "panel.html": { type: "text/html", make: () => read("page/index.html") },
  "panel.svg": { type: "image/svg+xml", make: () => read("page/icon.svg") },
  "panel.css": { type: "text/css", make: () => buildBundle(`${PAGE}/styles/main.css`) },
  "panel.js": { type: "text/javascript", make: () => buildBundle(`${PAGE}/main.ts`) },
};

export function asset(path: string): { type: string; text: string } | undefined {
  const name = path === "/" ? "panel.html" : path.slice(1);
  if (!Object.hasOwn(ASSETS, name)) return undefined;
  const built = !new URL(import.meta.url).pathname.endsWith(".ts");
  return { type: ASSETS[name].type, text: built ? read(name) : ASSETS[name].make() };
}

function read(path: string): string {
  return readFileSync(new URL(path, import.meta.url), "utf8");
}
