// Frames on the app command characteristic, either way: length, type, content.
import type { Reply } from "../at/commands.js";
import { bytesOf, textOf } from "../bytes.js";

const MAX_FRAME_BYTES = 20;
const HEADER_BYTES = 2;
const TYPE_COMMAND = 0x0e;
const TYPE_VERIFY = 0x0f;

export interface AppHandler {
  command(line: string, reply: Reply): void;
  /** Returns the result byte. */
  verify(code: Uint8Array): number;
  send(frame: Uint8Array): void;
}

export function handleAppFrame(frame: Uint8Array, handler: AppHandler): void {
  const reply: Reply = (text) => handler.send(frameOf(TYPE_COMMAND, text));
  const isWhole = frame.length >= HEADER_BYTES && frame.length <= MAX_FRAME_BYTES && frame[0] === frame.length - 1;
  const content = frame.subarray(HEADER_BYTES);
  if (isWhole && frame[1] === TYPE_COMMAND) handler.command(bareLine(textOf(content)), reply);
  else if (isWhole && frame[1] === TYPE_VERIFY)
    handler.send(frameOf(TYPE_VERIFY, String.fromCharCode(handler.verify(content))));
  else reply("ERP");
}

function frameOf(type: number, text: string): Uint8Array {
  const content = text.slice(0, MAX_FRAME_BYTES - HEADER_BYTES);
  return bytesOf(String.fromCharCode(1 + content.length, type) + content);
}

/** Some apps send the UART's prefix or line end too. */
function bareLine(text: string): string {
  let end = text.length;
  if (text[end - 1] === "\n") end--;
  if (text[end - 1] === "\r") end--;
  return text.slice(text.startsWith("AT:") ? 3 : 0, end);
}
