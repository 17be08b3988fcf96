import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../base/errors.js";

const CLAIM = /^lock\.(\d+)\.(\d*)$/;

/**
 * Takes a directory for this process, and returns a function that gives it up.
 *
 * Each contender first leaves a claim and then looks for others, so two can never both win. A claim names its process,
 * and counts only while that lives. A lock that is kept fresh by a timer, as in proper-lockfile, would go stale during
 * a long synchronous run, and would keep the next simulator out for seconds after a kill.
 */
export function lockDirectory(directory: string): () => void {
  const own = `lock.${process.pid}.${startTimeOf(process.pid) ?? ""}`;
  const refuse = (pid: number): UserError => new UserError(`${directory} is in use by a simulator in process ${pid}`);
  const remove = (name: string): void => rmSync(join(directory, name), { force: true });

  try {
    writeFileSync(join(directory, own), "", { flag: "wx" });
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === "EEXIST" ? refuse(process.pid) : error;
  }
  for (const name of readdirSync(directory)) {
    const [, pid, startTime] = CLAIM.exec(name) ?? [];
    if (!pid || name === own) continue;
    const alive = isAlive(Number(pid), startTime);
    remove(alive ? own : name);
    if (alive) throw refuse(Number(pid));
  }
  return () => remove(own);
}

function isAlive(pid: number, startTime: string): boolean {
  if (startTime) return startTimeOf(pid) === startTime;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** When a living process began, which tells it from a later one with its number. Only Linux says. */
function startTimeOf(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "latin1");
    const [state, ...fields] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return state === "Z" ? undefined : fields[18];
  } catch {
    return undefined;
  }
}
