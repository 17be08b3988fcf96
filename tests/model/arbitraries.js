// Short names for the random choices that scripts are made of.
import fc from "fast-check";

export const pick = fc.constantFrom;
export const upTo = (max, min = 0) => fc.integer({ min, max });
export const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
export const seldom = weighted([5, pick(false)], [1, pick(true)]);
export const mostly = seldom.map((rare) => !rare);
