import { byId } from "./dom.js";

const SHOWN_MS = 8000;

let timer: number | undefined;

/** Says for a while why something that the user asked for was not done. */
export function complain(text: string): void {
  const problem = byId("problem");
  problem.textContent = `Not done: ${text}`;
  problem.hidden = false;
  clearTimeout(timer);
  timer = setTimeout(() => (problem.hidden = true), SHOWN_MS);
}
