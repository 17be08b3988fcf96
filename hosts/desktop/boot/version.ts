import { UserError } from "../base/errors.js";

export interface Version {
  readonly major: number;
  readonly minor: number;
}

/** In the manifest of a bundle that `pack` was given without a version. */
export const UNKNOWN_VERSION: Version = { major: 0, minor: 0 };

/** At most six characters, since the answer to `VER?` must fit one app frame. */
export function parseVersion(text: string): Version {
  const match = /^(0|[1-9]\d?)\.(0|[1-9]\d{0,2})$/.exec(text);
  if (!match) throw new UserError(`${JSON.stringify(text)} is no version: give M.N, from 0.0 to 99.999, as in 1.2`);
  return { major: Number(match[1]), minor: Number(match[2]) };
}

export function formatVersion({ major, minor }: Version): string {
  return `${major}.${minor}`;
}
