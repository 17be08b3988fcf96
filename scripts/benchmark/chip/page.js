// Keeps the chip's figures in docs/reference/performance.md. A table row that ends in a figure's name holds that figure.
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { UserError } from "../../../hosts/desktop/base/errors.js";

export const PAGE = path.join(import.meta.dirname, "../../../docs/reference/performance.md");

/** The first cell says what is measured, the second holds the figure, and the last its name. */
const ROW = /^(\|[^|]*\|)[^|]*(\|(?:.*\|)? `(\w+\.\w+)` +\|)$/gm;

export const figureNamesIn = (page) => Array.from(page.matchAll(ROW), (match) => match[3]);

/** Takes pairs of a name and its text. Other rows stay as they are. */
export function withFigures(page, figures) {
  const [texts, names] = [new Map(figures), figureNamesIn(page)];
  const homeless = [...texts.keys()].filter((name) => !names.includes(name));
  if (homeless.length) throw new UserError(`${PAGE} has no row for ${homeless.join(", ")}`);
  return page.replace(ROW, (row, before, after, name) =>
    texts.has(name) ? `${before} ${texts.get(name)} ${after}` : row,
  );
}

export async function writeFigures(figures) {
  // Loaded late, or it would count in the simulator's memory.
  const { format, resolveConfig } = await import("prettier");
  const page = withFigures(readFileSync(PAGE, "utf8"), figures);
  writeFileSync(PAGE, await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
}
