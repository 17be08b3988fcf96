// Input that is nearly right gets further into a parser than noise does.
import fc from "fast-check";

export const pick = fc.constantFrom;
export const some = (arbitrary, maxLength) => fc.array(arbitrary, { maxLength, size: "max" });
export const anyByte = fc.oneof(fc.nat(255), pick(0, 1, 0x0a, 0x0d, 0x20, 0x7f, 0x80, 0xff));
/** One character for each byte, as all text here. */
export const noise = (maxLength) => some(anyByte, maxLength).map((bytes) => String.fromCharCode(...bytes));
export const bytesOf = (text) => Buffer.from(text, "latin1");
export const textOf = (bytes) => Buffer.from(bytes).toString("latin1");

const edit = fc.record({ place: fc.nat(), removed: pick(0, 1, 1, 2, 1000), inserted: noise(2) });

/** Half of the texts as they are, the others with a few bytes changed, added or cut off. */
export function mutated(texts) {
  const apply = (text, { place, removed, inserted }) => {
    const at = place % (text.length + 1);
    return text.slice(0, at) + inserted + text.slice(at + removed);
  };
  const edits = fc.oneof(pick([]), fc.array(edit, { minLength: 1, maxLength: 2 }));
  return fc.tuple(texts, edits).map(([text, some]) => some.reduce(apply, text));
}
