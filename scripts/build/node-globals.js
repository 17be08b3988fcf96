// Takes the place of these globals in the library, since a test's DOM hides them or has its own.

import { pathToFileURL } from "node:url";

export { Buffer } from "node:buffer";
export { URL } from "node:url";
export { TextDecoder, TextEncoder } from "node:util";

/** `import.meta.url`, which CommonJS lacks. */
export const moduleUrl = pathToFileURL(__filename).href;
