import type { Libc } from "./libc.js";
import type { LineSettings } from "./port.js";

// From Linux's asm-generic/ioctls.h and termbits.h.
const Request = {
  TCGETS2: 0x802c542a,
  TCSETS2: 0x402c542b,
  TCXONC: 0x540a,
  TCFLSH: 0x540b,
  TIOCNXCL: 0x540d,
  TIOCGEXCL: 0x80045440,
};
const Flag = { CSTOPB: 0x40, PARODD: 0x200, CMSPAR: 0x40000000, CRTSCTS: 0x80000000 };
const INPCK = 0x10;
const [TCIFLUSH, TCOOFF, TCOON] = [0, 0, 1];
/** The size of `struct termios2`, and where its input flags, control flags and output rate are. */
const Layout = { bytes: 44, inputFlags: 0, flags: 8, baud: 40 };

/** The state that Linux keeps for the client's end of a pseudo-terminal. */
export class Termios {
  constructor(
    private readonly libc: Libc,
    private readonly descriptor: number,
  ) {}

  /** Linux forces a pseudo-terminal to 8 bits and clears "parity on". Only the flags for the kind of parity stay. */
  get settings(): LineSettings {
    const termios = this.#read();
    const has = (flag: number): boolean => (termios.readInt32LE(Layout.flags) & flag) !== 0;
    const [odd, other] = has(Flag.CMSPAR) ? (["M", "S"] as const) : (["O", "N"] as const);
    return {
      baud: termios.readUInt32LE(Layout.baud),
      dataBits: 8,
      parity: has(Flag.PARODD) ? odd : other,
      stopBits: has(Flag.CSTOPB) ? 2 : 1,
      rtscts: has(Flag.CRTSCTS),
    };
  }

  discardUnread(): void {
    this.libc.ioctl(this.descriptor, Request.TCFLSH, TCIFLUSH);
  }

  /** Many programs that use parity also have it checked, and this flag does stay. */
  get checksParity(): boolean {
    return (this.#read().readInt32LE(Layout.inputFlags) & INPCK) !== 0;
  }

  /** Undoes TIOCEXCL, and returns whether it was in force. */
  endExclusiveUse(): boolean {
    const exclusive = Buffer.alloc(4);
    this.libc.ioctl(this.descriptor, Request.TIOCGEXCL, exclusive);
    if (!exclusive.readInt32LE()) return false;
    this.libc.ioctl(this.descriptor, Request.TIOCNXCL, 0);
    return true;
  }

  resumeOutput(): void {
    // TCOON ends a stop by XOFF only after a TCOOFF.
    for (const action of [TCOOFF, TCOON]) this.libc.ioctl(this.descriptor, Request.TCXONC, action);
  }

  /** A client that wants no parity may leave the kind of parity as it finds it, which we would then misread. */
  forgetParity(): void {
    const termios = this.#read();
    const flags = termios.readInt32LE(Layout.flags);
    if (!(flags & (Flag.PARODD | Flag.CMSPAR))) return;
    termios.writeInt32LE(flags & ~(Flag.PARODD | Flag.CMSPAR), Layout.flags);
    this.libc.ioctl(this.descriptor, Request.TCSETS2, termios);
  }

  #read(): Buffer {
    const termios = Buffer.alloc(Layout.bytes);
    this.libc.ioctl(this.descriptor, Request.TCGETS2, termios);
    return termios;
  }
}
