import { sameBytes } from "../security/toolbox.js";

/** As HCI's error codes. */
export const EncryptionStatus = { success: 0, keyMissing: 0x06, wrongKey: 0x3d } as const;

/** The sizes of the link layer's control packets. */
const Bytes = { request: 23, response: 13, signal: 1, rejection: 2 } as const;

/** What the procedure needs of its link. */
export interface EncryptedLink {
  /** A control packet that keeps its place behind the phone's data. */
  toModuleInOrder(size: number, arrive: () => void): void;
  toModule(size: number, arrive: () => void): void;
  toPhone(size: number, arrive: () => void): void;
  findKey(found: (key: Uint8Array | undefined) => void): void;
  /** From here on, packets are encrypted. */
  started(): void;
  /** The module leaves, with a goodbye or without. */
  leave(politely: boolean): void;
}

/**
 * The link layer's procedure that starts encryption. It has its real packets and pauses, and the keys of both ends have
 * to agree. Nothing is enciphered, since nobody can listen in on virtual air.
 */
export class Encryption {
  on = false;
  /** From the central's request until its result. */
  busy = false;
  /** No data crosses while the key changes. */
  paused = false;

  constructor(private readonly link: EncryptedLink) {}

  /** Encrypts with the central's key, least significant byte first. `done` gets an `EncryptionStatus`. */
  start(key: Uint8Array, done: (status: number) => void): void {
    this.askForKey((own) => (own ? this.finish(sameBytes(own, key), done) : done(EncryptionStatus.keyMissing)));
  }

  /**
   * The first half of `start`, for a real controller that needs the module's key itself. If there is a key, data waits
   * until `finish`. If there is none, a link that was encrypted ends, since it may not go on in the clear.
   */
  askForKey(answered: (key: Uint8Array | undefined) => void): void {
    const { link } = this;
    const respond = (key: Uint8Array | undefined): void => {
      link.toPhone(Bytes.response, () => {});
      if (key) return link.toPhone(Bytes.signal, () => answered(key));
      link.toPhone(Bytes.rejection, () => {
        this.busy = this.paused = false;
        answered(undefined);
        if (this.on) link.leave(true);
      });
    };
    this.busy = true;
    link.toModuleInOrder(Bytes.request, () => {
      this.paused = true;
      // An old key is put aside first.
      if (this.on) link.toPhone(Bytes.signal, () => link.toModule(Bytes.request, () => link.findKey(respond)));
      else link.findKey(respond);
    });
  }

  /** The second half of `start`. If the keys differ, the module falls silent and the link times out. */
  finish(keysAgree: boolean, done: (status: number) => void = () => {}): void {
    const { link } = this;
    link.toModule(Bytes.signal, () => {
      if (!keysAgree) {
        link.leave(false);
        return done(EncryptionStatus.wrongKey);
      }
      this.on = true;
      link.started();
      link.toPhone(Bytes.signal, () => {
        this.busy = this.paused = false;
        done(EncryptionStatus.success);
      });
    });
  }
}
