// The page's files. The built package holds them in dist/web/, and a checkout makes them from the sources.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildBundle } from "../../hosts/desktop/engines/bundle.js";

export interface Asset {
  readonly type: string;
  make(): string;
}

/** By their names, which are also their addresses. */
export const WEB_ASSETS: Readonly<Record<string, Asset>> = {
  "index.html": { type: "text/html", make: () => read("page/index.html") },
  "icon.svg": { type: "image/svg+xml", make: () => read("../simulator/panel/page/icon.svg") },
  "page.css": { type: "text/css", make: () => buildBundle("tools/web/page/page.css") },
  "page.js": { type: "text/javascript", make: () => buildBundle("tools/web/page/main.ts") },
};

/** Where the files lie. Undefined in a checkout. */
export const builtFolder = new URL(import.meta.url).pathname.endsWith(".ts")
  ? undefined
  : fileURLToPath(new URL("web", import.meta.url));

export function webAsset(path: string): { type: string; text: string } | undefined {
  const name = path === "/" ? "index.html" : path.slice(1);
  if (!Object.hasOwn(WEB_ASSETS, name)) return undefined;
  const { type, make } = WEB_ASSETS[name];
  return { type, text: builtFolder ? read(`web/${name}`) : make() };
}

function read(path: string): string {
  return readFileSync(new URL(path, import.meta.url), "utf8");
}
