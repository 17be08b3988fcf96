// The Cypress bootloader's commands and our streaming extension, on top of the staging area and the update record.
import { FLASH_PAGE_BYTES, MAX_WRITE_BYTES, type Board } from "../board.js";
import { bytesOf } from "../bytes.js";
import { ROW_BYTES, ROWS_PER_PAGE, SILICON_IDS } from "./header.js";
import { Command, decodePacket, encodePacket, MAX_REPLY_BYTES, negatedSum, Status, uint16At } from "./packet.js";
import type { ChecksumType, Packet } from "./packet.js";
import { clearRecord, readRecord, replaceRecord } from "./record.js";
import { Staging } from "./staging.js";

export interface UpdaterHost {
  /** Sends one notification. */
  reply(packet: Uint8Array): void;
  /** Acknowledges the write, ends the link and restarts. */
  restart(): void;
  /** The longest write without response that this link carries. */
  packetBytes(): number;
}

const SILICON_REVISION = 0;
const BOOTLOADER_VERSION = Object.freeze([0x3c, 0x01, 0x01]);
const ENTER_KEY_BYTES = 6;
/** Array 1 names the same rows as array 0, for hosts that assume it. */
const LAST_ARRAY = 1;
/** The array, then the row. */
const ROW_ADDRESS_BYTES = 3;

export class Updater {
  readonly #board: Board;
  readonly #host: UpdaterHost;
  readonly #staging: Staging;
  readonly #rowBuffer = new Uint8Array(ROW_BYTES);
  #buffered = 0;
  /** Collects one page while a stream is open. It takes up memory only then. */
  #pageBuffer: Uint8Array | undefined = undefined;
  #streamed = 0;
  #checksumType: ChecksumType = "sum";
  #entered = false;
  #underWay: boolean;
  #onTrial: boolean;
  /** Set by Exit. From then on nothing may change what was verified. */
  #finished = false;

  constructor(board: Board, host: UpdaterHost) {
    this.#board = board;
    this.#host = host;
    this.#staging = new Staging(board);
    const phase = readRecord(board.flash)?.phase;
    this.#underWay = phase === "receiving";
    this.#onTrial = phase === "installing";
  }

  /** Whether a row has been written, in this start or an earlier one. OTA mode then outlasts restarts. */
  get underWay(): boolean {
    return this.#underWay;
  }

  /** Each link needs its own Enter. */
  newLink(): void {
    this.#entered = false;
    this.#pageBuffer = undefined;
    this.#checksumType = "sum";
  }

  /** Takes one write to the bootloader characteristic. */
  receive(bytes: Uint8Array, length: number, otaMode: boolean): void {
    if (this.#finished) return;
    if (!otaMode) return this.#reply(Status.badData);
    const packet = decodePacket(bytes, length, this.#checksumType);
    if (typeof packet === "number") this.#reply(packet);
    else if (packet.code === Command.enter) this.#enter(packet);
    else if (packet.code === Command.sync) this.#buffered = 0;
    else if (this.#entered) this.#execute(packet);
    else this.#reply(Status.badData);
  }

  /** Takes one write to the data characteristic in OTA mode. False if it is no part of an update. */
  receiveStream(bytes: Uint8Array, length: number): boolean {
    if (!this.#pageBuffer) return false;
    // Copying the board's whole array is cheaper than making a view of a part. The buffer has room for the excess.
    if (this.#streamed < FLASH_PAGE_BYTES) this.#pageBuffer.set(bytes, this.#streamed);
    this.#streamed += length;
    return true;
  }

  /** This firmware works: ends its trial. Writes no flash if it is not on trial. */
  confirm(done: () => void): void {
    if (!this.#onTrial) return done();
    this.#onTrial = false;
    clearRecord(this.#board.flash, () => done());
  }

  /** Gives up an update that is under way, so that the next start is an ordinary one. */
  abandon(done: () => void): void {
    if (!this.#underWay || this.#finished) return done();
    clearRecord(this.#board.flash, (cleared) => {
      this.#underWay = !cleared;
      done();
    });
  }

  #execute({ code, payload }: Packet): void {
    switch (code) {
      case Command.getFlashSize:
        return this.#getFlashSize(payload);
      case Command.sendData:
        return this.#reply(this.#append(payload) ? Status.success : Status.badLength);
      case Command.programRow:
        return this.#programRow(payload);
      case Command.verifyRow:
        return this.#verifyRow(payload);
      case Command.eraseRow:
        return this.#eraseRow(payload);
      case Command.verifyChecksum:
        return this.#verifyChecksum(payload);
      case Command.exit:
        return this.#exit(payload);
      case Command.getBoard:
        return this.#getBoard(payload);
      case Command.openStream:
        return this.#openStream(payload);
      case Command.programPage:
        return this.#programPage(payload);
      default:
        return this.#reply(Status.unknownCommand);
    }
  }

  #enter({ payload, checksumType }: Packet): void {
    this.#checksumType = checksumType;
    if (payload.length !== 0 && payload.length !== ENTER_KEY_BYTES) return this.#reply(Status.badLength);
    this.#entered = true;
    this.#buffered = 0;
    this.#staging.startOver();
    const id = SILICON_IDS[this.#board.target];
    this.#reply(Status.success, [id, id >> 8, id >> 16, id >> 24, SILICON_REVISION, ...BOOTLOADER_VERSION]);
  }

  #getFlashSize(payload: Uint8Array): void {
    const { lastRow } = this.#staging;
    if (payload.length !== 1) this.#reply(Status.badLength);
    else if (payload[0] > LAST_ARRAY) this.#reply(Status.badArray);
    else this.#reply(Status.success, [0, 0, lastRow, lastRow >> 8]);
  }

  #programRow(payload: Uint8Array): void {
    const isWhole =
      payload.length >= ROW_ADDRESS_BYTES &&
      this.#append(payload.subarray(ROW_ADDRESS_BYTES)) &&
      this.#buffered === ROW_BYTES;
    this.#buffered = 0;
    this.#withRow(payload, isWhole, (row) => this.#store(row, this.#rowBuffer));
  }

  #verifyRow(payload: Uint8Array): void {
    this.#withRow(payload, payload.length === ROW_ADDRESS_BYTES, (row) => {
      this.#reply(Status.success, [negatedSum(this.#staging.read(row), ROW_BYTES)]);
    });
  }

  #eraseRow(payload: Uint8Array): void {
    this.#withRow(payload, payload.length === ROW_ADDRESS_BYTES, (row) => {
      this.#store(row, new Uint8Array(ROW_BYTES).fill(0xff));
    });
  }

  #verifyChecksum(payload: Uint8Array): void {
    if (payload.length !== 0) this.#reply(Status.badLength);
    else if (this.#verifiedBytes() > 0) this.#reply(Status.success, [1]);
    else this.#reply(Status.invalidImage);
  }

  #exit(payload: Uint8Array): void {
    if (payload.length > 1) return this.#reply(Status.badLength);
    const { flash } = this.#board;
    const journal = flash.layout.updateState + FLASH_PAGE_BYTES;
    const payloadBytes = this.#verifiedBytes();
    const restart = (): void => this.#host.restart();
    if (payloadBytes > 0) replaceRecord(flash, { phase: "installing", payloadBytes }, journal, restart);
    else this.abandon(restart);
    this.#finished = true;
  }

  /** The payload is an offset into the name, which may be longer than one reply. */
  #getBoard(payload: Uint8Array): void {
    if (payload.length !== 1) return this.#reply(Status.badLength);
    this.#reply(Status.success, bytesOf((this.#board.name ?? "").slice(payload[0], payload[0] + MAX_REPLY_BYTES)));
  }

  #openStream(payload: Uint8Array): void {
    if (payload.length !== 0) return this.#reply(Status.badLength);
    if (!this.#underWay) return this.#reply(Status.badData);
    this.#pageBuffer ??= new Uint8Array(FLASH_PAGE_BYTES + MAX_WRITE_BYTES);
    this.#streamed = 0;
    const packetBytes = this.#host.packetBytes();
    this.#reply(Status.success, [this.#staging.pagesHeld, packetBytes, packetBytes >> 8]);
  }

  #programPage(payload: Uint8Array): void {
    const staging = this.#staging;
    const page = payload[0];
    const isWhole = payload.length === 1 && this.#streamed === FLASH_PAGE_BYTES;
    this.#streamed = 0;
    if (!this.#pageBuffer || !this.#underWay) return this.#reply(Status.badData);
    if (!isWhole) return this.#reply(Status.badLength);
    const isInOrder = page >= 1 && page <= staging.pagesHeld + 1;
    if (!isInOrder || page * ROWS_PER_PAGE > staging.lastRow) return this.#reply(Status.badRow);
    staging.writePage(page, this.#pageBuffer, this.#stored);
  }

  /** An image left by an update that has ended does not count, however well it is signed. */
  #verifiedBytes(): number {
    return this.#underWay ? this.#staging.verify() : 0;
  }

  /** Adds to the row buffer. Bytes that do not fit empty it. */
  #append(bytes: Uint8Array): boolean {
    const fits = this.#buffered + bytes.length <= ROW_BYTES;
    if (fits) this.#rowBuffer.set(bytes, this.#buffered);
    this.#buffered = fits ? this.#buffered + bytes.length : 0;
    return fits;
  }

  /** Calls `use` with the row that `payload` addresses, or answers with what is wrong. */
  #withRow(payload: Uint8Array, hasRightLength: boolean, use: (row: number) => void): void {
    if (!hasRightLength) return this.#reply(Status.badLength);
    if (payload[0] > LAST_ARRAY) return this.#reply(Status.badArray);
    const row = uint16At(payload, 1);
    if (row > this.#staging.lastRow) this.#reply(Status.badRow);
    else use(row);
  }

  #store(row: number, bytes: Uint8Array): void {
    if (this.#underWay) return this.#staging.write(row, bytes, this.#stored);
    // The first row starts the update, and takes the header of any earlier image away.
    const { flash } = this.#board;
    replaceRecord(flash, { phase: "receiving", payloadBytes: 0 }, flash.layout.staging, (started) => {
      this.#underWay = started;
      if (started) this.#staging.write(row, bytes, this.#stored);
      else this.#stored(false);
    });
  }

  readonly #stored = (succeeded: boolean): void => this.#reply(succeeded ? Status.success : Status.flashFailed);

  #reply(status: number, payload: ArrayLike<number> = []): void {
    this.#host.reply(encodePacket(status, payload, this.#checksumType));
  }
}
