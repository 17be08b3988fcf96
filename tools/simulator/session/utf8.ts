// For the console and the panel's page. Bytes are strings with one character for each byte.

const SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
const UNFINISHED = /(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})$/;
/** What cannot be seen, passes for a space, or changes the text around it. U+FFFD stands for an invalid sequence. */
const UNFIT = /[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}\ufffd]/u;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Shows each visible character beyond ASCII as itself, and leaves all other bytes to `escape`. */
export function showUtf8(bytes: string, escape: (bytes: string) => string): string {
  let text = "";
  let at = 0;
  for (const { 0: sequence, index } of bytes.matchAll(SEQUENCE)) {
    const character = decoder.decode(Uint8Array.from(sequence, (byte) => byte.charCodeAt(0)));
    if (UNFIT.test(character)) continue;
    text += escape(bytes.slice(at, index)) + character;
    at = index + sequence.length;
  }
  return text + escape(bytes.slice(at));
}

/** Whether `next` is a byte of a character that `bytes` ends in the middle of. */
export function continuesCharacter(bytes: string, next: string): boolean {
  return next >= "\x80" && next <= "\xbf" && UNFINISHED.test(bytes.slice(-3));
}
