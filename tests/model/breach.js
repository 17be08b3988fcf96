/** What was seen cannot come from a correct module. No Error, since the search throws thousands and needs no stack. */
export class Breach {
  constructor(message) {
    this.message = message;
  }
}

/** `message` may be a function, where making it is costly. */
export function demand(condition, message) {
  if (!condition) throw new Breach(typeof message === "function" ? message() : message);
}

export function breachIn(check) {
  try {
    check();
  } catch (thrown) {
    if (thrown instanceof Breach) return thrown;
    throw thrown;
  }
}

export const quote = (text) => JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
export const seconds = (us) => `${(us / 1e6).toFixed(6)} s`;
