const BASE = "-0000-1000-8000-00805f9b34fb";

/** The 128-bit form, in lower case, of 4 or 8 hex digits or of that form. */
export function fullUuid(uuid: string): string {
  return (uuid.length <= 8 ? uuid.padStart(8, "0") + BASE : uuid).toLowerCase();
}

export const CLIENT_CONFIGURATION = fullUuid("2902");
