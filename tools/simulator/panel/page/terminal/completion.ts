import type { CommandHint } from "../../protocol.js";

export const PREFIX = "AT:";

/** The commands that fit what has been typed. Undefined if the line is not the start of a command, in any case. */
export function matching(line: string, commands: readonly CommandHint[]): CommandHint[] | undefined {
  const upper = line.toUpperCase();
  if (!upper || !PREFIX.startsWith(upper.slice(0, PREFIX.length))) return undefined;
  const [typed, ...rest] = upper.slice(PREFIX.length).split(/[-?]/);
  return commands.filter(({ name }) => (rest.length ? name === typed : name.startsWith(typed)));
}

/** The line after Tab: as much as all matches share, up to the ? of a query or the - before a value. */
export function completed(line: string, commands: readonly CommandHint[]): string {
  const starts = (matching(line, commands) ?? []).map(({ name, form }) => PREFIX + name + form.slice(0, 1));
  if (!starts.length) return line;
  let [shared] = starts;
  while (!starts.every((start) => start.startsWith(shared))) shared = shared.slice(0, -1);
  return shared.length > line.length ? shared : PREFIX + line.slice(PREFIX.length);
}
