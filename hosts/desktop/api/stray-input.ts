// JavaScript takes a surplus argument or a misspelt property in silence. These become warnings.

import { advice, shortened, type Warnings } from "./warnings.js";

type Method = (...args: unknown[]) => unknown;

/**
 * Makes each method of a class warn of arguments that it does not declare, and of properties that were added to its
 * object. `Function.length` stops at the first default value, so such methods apply their defaults in the body.
 */
export function warnOfStrayInput<T extends object>(
  prototype: T,
  name: string,
  properties: readonly string[],
  warningsOf: (instance: T) => Warnings,
): void {
  for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (key === "constructor" || typeof descriptor.value !== "function") continue;
    const method = descriptor.value as Method;
    const checked = function (this: T, ...args: unknown[]): unknown {
      const warnings = warningsOf(this);
      if (args.slice(method.length).some((argument) => argument !== undefined)) {
        warnings.add(`${name}.${key} takes ${argumentCount(method.length)}, and ignores the rest`);
      }
      const isSubclass = Object.getPrototypeOf(this) !== prototype;
      for (const [property, value] of isSubclass ? [] : Object.entries(this)) {
        // A function is a test's spy on a method.
        if (properties.includes(property) || typeof value === "function") continue;
        warnings.add(`${name} ignores its property ${shortened(property)}: ${advice(property, properties)}`);
      }
      return method.apply(this, args);
    };
    Object.defineProperty(prototype, key, { value: Object.defineProperty(checked, "name", { value: key }) });
  }
}

function argumentCount(count: number): string {
  return count === 1 ? "1 argument" : `${count || "no"} arguments`;
}
