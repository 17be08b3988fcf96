import { capitalized } from "../../simulator/panel/page/format.js";

/** An error's message, as it stands alone on the page. */
export function sentence(message: string): string {
  return capitalized(/[.?]$/.test(message) ? message : `${message}.`);
}
