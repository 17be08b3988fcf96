// The host's side of the bootloader protocol, over any link to a module in OTA mode.
import { textOf } from "../../../modules/bytes.js";
import { Command, encodePacket, MAX_REPLY_BYTES, Status, uint16At } from "../../../modules/update/packet.js";
import { hex } from "../../../hosts/desktop/base/numbered-lines.js";
import type { Cyacd, Row } from "../../images/cyacd.js";
import { Dialogue, Refusal, type BootloaderLink } from "./dialogue.js";
import { canStream, Stream } from "./stream.js";

/** The first call of a transfer tells where it starts, which is above 0 if it resumes. */
export type OnProgress = (rowsSent: number, rows: number) => void;

/** The image would run, but on the wrong pins. */
export class WrongBoard extends Refusal {}

/**
 * Sends a whole file, and ends with Exit, on which the module restarts and installs it. After a `Refusal` it sends
 * Exit too, which returns the module to its old firmware. What the link throws is passed on.
 * With a `board`, a module that says that it is another board is not sent the file.
 */
export async function sendImage(
  link: BootloaderLink,
  file: Cyacd,
  onProgress: OnProgress,
  board?: string,
): Promise<void> {
  const exit = encodePacket(Command.exit, [], file.checksumType);
  const dialogue = new Dialogue(link, file.checksumType);
  try {
    await checkTarget(dialogue, file);
    const moduleBoard = await askBoard(dialogue);
    if (board && moduleBoard && board !== moduleBoard) {
      throw new WrongBoard(`the file was built for the board "${board}", but the module is "${moduleBoard}"`);
    }
    const write = link.stream?.bind(link);
    const streams = write && moduleBoard !== undefined && file.rows.length > 1 && canStream(file.rows);
    if (streams) await streamRows(dialogue, new Stream(dialogue, write, file.rows), file.rows[0], onProgress);
    else await sendRows(dialogue, file.rows, onProgress);
  } catch (error) {
    // The refusal matters more than a link lost after it.
    if (error instanceof Refusal) await link.send(exit).catch(() => undefined);
    throw error;
  }
  await link.send(exit);
}

async function checkTarget(dialogue: Dialogue, { siliconId, rows }: Cyacd): Promise<void> {
  const identity = await dialogue.ask(Command.enter, [], 4);
  const moduleId = uint16At(identity, 0) + 0x10000 * uint16At(identity, 2);
  if (moduleId !== siliconId) {
    const ids = `its silicon ID is ${hex(siliconId, 8)}, and the module's ${hex(moduleId, 8)}`;
    throw new Refusal(`the file is for another target: ${ids}`);
  }
  const lastRow = uint16At(await dialogue.ask(Command.getFlashSize, [0], 4), 2);
  if (rows.some(({ row }) => row > lastRow)) throw new Refusal("the image does not fit the module's flash");
}

/** Empty if the module cannot tell its board, and undefined if its firmware lacks the extension. */
async function askBoard(dialogue: Dialogue): Promise<string | undefined> {
  const { code, payload } = await dialogue.attempt(Command.getBoard, [0]);
  if (code !== Status.success) return undefined;
  const rest = payload.length === MAX_REPLY_BYTES ? textOf(await dialogue.ask(Command.getBoard, [payload.length])) : "";
  // It ends up on a terminal.
  return (textOf(payload) + rest).replace(/[^ -~]/g, "?");
}

async function programRow(dialogue: Dialogue, { array, row, data }: Row): Promise<void> {
  await dialogue.ask(Command.programRow, [array, row, row >> 8, ...data]);
}

async function sendRows(dialogue: Dialogue, rows: readonly Row[], onProgress: OnProgress): Promise<void> {
  // Verify Row would double the time and add nothing: the module reads each row back, and the signature covers all.
  onProgress(0, rows.length);
  for (const [index, row] of rows.entries()) {
    await programRow(dialogue, row);
    onProgress(index + 1, rows.length);
  }
  await dialogue.ask(Command.verifyChecksum);
}

async function streamRows(dialogue: Dialogue, stream: Stream, header: Row, onProgress: OnProgress): Promise<void> {
  await programRow(dialogue, header);
  const pagesHeld = await stream.open();
  if (pagesHeld > 0) {
    await stream.send(pagesHeld, onProgress);
    // The pages that were held may come from a damaged copy of the file. Then all are sent again.
    if ((await dialogue.attempt(Command.verifyChecksum)).code === Status.success) return;
  }
  await stream.send(0, onProgress);
  await dialogue.ask(Command.verifyChecksum);
}
