// The few calls of Linux's C library that Node does not offer.
import { createRequire } from "node:module";

/** The processors on which the requests and flags that we use have the same numbers. */
const ARCHITECTURES = ["x64", "ia32", "arm64", "arm", "riscv64", "loong64"];
const POLLIN = 1;

export interface Libc {
  ioctl(descriptor: number, request: number, argument: Buffer | number): number;
  inotifyInit(flags: number): number;
  inotifyAddWatch(descriptor: number, path: string, mask: number): number;
  inotifyRemoveWatch(descriptor: number, watch: number): number;
  /** Waits on another thread until there is something to read, or the time is over. */
  whenReadable(descriptor: number, timeoutMs: number, done: (readable: boolean) => void): void;
}

/** Undefined on another system, or without the optional package koffi. */
export function loadLibc(): Libc | undefined {
  if (process.platform !== "linux" || !ARCHITECTURES.includes(process.arch)) return undefined;
  try {
    const library = (createRequire(import.meta.url)("koffi") as typeof import("koffi")).load(null);
    const ioctl = library.func("int ioctl(int, unsigned long, ...)");
    const poll = library.func("int poll(void *, unsigned long, int)");
    return {
      ioctl: (descriptor, request, argument) =>
        ioctl(descriptor, request, typeof argument === "number" ? "long" : "void *", argument),
      inotifyInit: library.func("int inotify_init1(int)"),
      inotifyAddWatch: library.func("int inotify_add_watch(int, const char *, uint32_t)"),
      inotifyRemoveWatch: library.func("int inotify_rm_watch(int, int)"),
      whenReadable(descriptor, timeoutMs, done) {
        const request = Buffer.alloc(8);
        request.writeInt32LE(descriptor);
        request.writeInt16LE(POLLIN, 4);
        // The system writes its answer into `request`, which this callback keeps from the garbage collector until then.
        poll.async(request, 1, timeoutMs, () => done(request.readInt16LE(6) !== 0));
      },
    };
  } catch {
    return undefined;
  }
}
