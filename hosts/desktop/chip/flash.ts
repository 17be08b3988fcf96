import { FLASH_PAGE_BYTES, type Flash } from "../../../modules/board.js";
import { FLASH_BYTES, FLASH_LAYOUT, type FlashOperation } from "../boot/boot.js";
import { messageOf } from "../base/errors.js";
import type { Timer, VirtualClock } from "../base/clock.js";
import type { Cpu } from "../engines/cpu.js";
import type { Observers } from "../base/events.js";
import { inRange } from "../base/ring.js";

const ERASE_US = 85_000;
const WORD_US = 41;
const WORD_BYTES = 4;
const MAX_WRITE_BYTES = 256;
const WRITES_PER_ERASE = 2;

/** Keeps the flash beyond the life of the process. */
export interface FlashStore {
  load(cells: Uint8Array): void;
  /** Stores all of the page or nothing. */
  savePage(address: number, page: Uint8Array): void;
}

interface Running {
  readonly operation: FlashOperation;
  readonly cpu: Cpu;
  readonly done: (succeeded: boolean) => void;
  readonly start: number;
  readonly duration: number;
  readonly fails: boolean;
}

/** NOR flash, which outlives resets. The CPU halts while it is erased or written. */
export class FlashMemory {
  operations = 0;
  /** How many more operations finish before one is torn by a power cut. */
  cutAfter: number | null = null;
  /** After `after` more operations, `count` of them fail and change nothing. */
  failures = { after: 0, count: 0 };
  readonly #cells = new Uint8Array(FLASH_BYTES).fill(0xff);
  readonly #writesByWord = new Uint8Array(FLASH_BYTES / WORD_BYTES);
  #running: Running | undefined;
  readonly #finish: Timer;
  readonly #cut: Timer;

  constructor(
    private readonly clock: VirtualClock,
    private readonly observers: Observers,
    cutPower: () => void,
    private readonly store?: FlashStore,
  ) {
    store?.load(this.#cells);
    this.#finish = clock.timer(() => this.#end(1));
    this.#cut = clock.timer(() => {
      if (this.cutAfter !== 0) return;
      this.cutAfter = null;
      cutPower();
    });
  }

  get erasing(): boolean {
    return this.#running?.operation.kind === "erase";
  }

  /** The flash as the code on `cpu` sees it. */
  controller(cpu: Cpu): Flash {
    return {
      layout: FLASH_LAYOUT,
      read: (address, length) => {
        if (inRange(address, 0, FLASH_BYTES) && inRange(length, 0, FLASH_BYTES - address)) {
          return this.#cells.slice(address, address + length);
        }
        cpu.breach("a read went outside the flash");
        return new Uint8Array();
      },
      erase: (address, done) => this.start(cpu, { kind: "erase", address }, done),
      write: (address, bytes, done) => this.start(cpu, { kind: "write", address, bytes: bytes.slice() }, done),
    };
  }

  start(cpu: Cpu, operation: FlashOperation, done: (succeeded: boolean) => void): void {
    const objection = this.#running ? "a flash operation began during another" : objectionTo(operation);
    if (objection) {
      cpu.breach(objection);
      return cpu.post(() => done(false));
    }
    const duration = operation.kind === "erase" ? ERASE_US : (operation.bytes.length / WORD_BYTES) * WORD_US;
    this.#running = { operation, cpu, done, start: this.clock.now, duration, fails: this.#nextFails() };
    cpu.halted = true;
    this.#finish.after(duration);
    if (this.cutAfter === 0) this.#cut.after(duration / 2);
    else if (this.cutAfter !== null) this.cutAfter--;
  }

  /** A reset or a loss of power leaves the operation under way as far as it had come. */
  interrupt(): void {
    if (this.#running) this.#end((this.clock.now - this.#running.start) / this.#running.duration);
  }

  #nextFails(): boolean {
    const { failures } = this;
    if (failures.after) failures.after--;
    else if (failures.count) return failures.count-- > 0;
    return false;
  }

  #end(part: number): void {
    const running = this.#running;
    if (!running) return;
    this.#running = undefined;
    this.#finish.cancel();
    this.#cut.cancel();
    this.operations++;
    const succeeded = !running.fails && this.#apply(running, part);
    running.cpu.resume(() => running.done(succeeded));
  }

  #apply({ operation, cpu }: Running, part: number): boolean {
    const offset = operation.address % FLASH_PAGE_BYTES;
    const pageAddress = operation.address - offset;
    const page = this.#cells.slice(pageAddress, pageAddress + FLASH_PAGE_BYTES);
    const length = Math.round((operation.kind === "erase" ? FLASH_PAGE_BYTES : operation.bytes.length) * part);
    if (operation.kind === "erase") page.fill(0xff, 0, length);
    else for (let index = 0; index < length; index++) page[offset + index] &= operation.bytes[index];

    try {
      this.store?.savePage(pageAddress, page);
    } catch (error) {
      this.observers.emit({ t: this.clock.now, e: "warning", message: messageOf(error) });
      return false;
    }
    this.#cells.set(page, pageAddress);

    const firstWord = operation.address / WORD_BYTES;
    for (let word = firstWord; word < firstWord + length / WORD_BYTES; word++) {
      if (operation.kind === "erase") this.#writesByWord[word] = 0;
      else if (this.#writesByWord[word] < WRITES_PER_ERASE) this.#writesByWord[word]++;
      else cpu.breach(`a word of flash page 0x${pageAddress.toString(16)} was written a third time since its erase`);
    }
    return true;
  }
}

function objectionTo(operation: FlashOperation): string | undefined {
  const { address } = operation;
  if (!inRange(address, 0, FLASH_BYTES - 1)) return "a flash operation went outside the flash";
  if (operation.kind === "erase") return address % FLASH_PAGE_BYTES ? "an erase began inside a page" : undefined;
  const { length } = operation.bytes;
  if (address % WORD_BYTES || length % WORD_BYTES) return "a flash write was not of whole words";
  if (!inRange(length, WORD_BYTES, MAX_WRITE_BYTES)) return `a flash write was empty or over ${MAX_WRITE_BYTES} bytes`;
  if ((address % FLASH_PAGE_BYTES) + length > FLASH_PAGE_BYTES) return "a flash write crossed the end of a page";
  return undefined;
}
