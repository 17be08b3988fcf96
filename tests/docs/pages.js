import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { marked } from "marked";
import { ROOT } from "../support/world.js";

const markdown = (names) => names.filter((name) => name.endsWith(".md"));
const under = (folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name));

/** From the root of the checkout. */
export const PAGES = markdown([...readdirSync(ROOT), ...under("docs"), ...under("examples")]).sort();

/** The tokens of those types in a page, however deep they lie. */
export function tokensOf(page, ...types) {
  const found = [];
  const tokens = marked.lexer(readFileSync(join(ROOT, page), "utf8"));
  marked.walkTokens(tokens, (token) => void (types.includes(token.type) && found.push(token)));
  return found;
}
