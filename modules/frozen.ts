/** Freezes a table and all that it holds, so that the chip can keep it in flash. */
export function frozen<T extends object>(table: T): Readonly<T> {
  for (const value of Object.values(table)) {
    if (typeof value === "object" && value !== null) frozen(value as object);
  }
  return Object.freeze(table);
}
