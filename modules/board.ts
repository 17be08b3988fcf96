// All that the firmware needs of hardware. A host implements it; the firmware decides everything else.
//
// Rules for every host:
// - Listeners, alarms and flash completions run one at a time, and never from inside a call to the board.
// - While a flash operation is under way nothing runs but its completion. Other events wait, and none is lost.
// - A range of a `ring` wraps from the array's end to its start. The board copies before it returns.

/** The most received bytes that a board holds for the firmware: over one page erase at 1 Mbaud. */
export const UART_BACKLOG_BYTES = 16384;
/** The size of a board's transmit queue. */
export const UART_QUEUE_BYTES = 16384;
/** The longest value that a phone can write, which is ATT's limit. */
export const MAX_WRITE_BYTES = 512;
export const FLASH_PAGE_BYTES = 4096;
/** What `written` returns when the firmware has no room for the write yet. */
export const WRITE_LATER = -1;

export interface Alarm {
  /** Rings once, `ms` from now. Replaces an earlier setting. */
  set(ms: number): void;
  /** Also stops an alarm that is due but has not yet rung. */
  cancel(): void;
}

export interface Clock {
  /** Called only while the firmware starts, at most 16 times. */
  createAlarm(ring: () => void): Alarm;
}

export interface UartConfig {
  readonly baud: number;
  /** With flow control TX waits while CTS is high, and RTS is driven. Without, both pins are left alone. */
  readonly flow: boolean;
  readonly bctsActiveLevel: 0 | 1;
  /** A burst ends when no byte completes for this long. Time with RTS high does not count. */
  readonly burstGapUs: number;
}

export interface UartListener {
  /**
   * `length` bytes of one burst wait, and `endsBurst` tells whether it ended after them; `length` may then be 0.
   * WAKEUP rising ends a burst too. The firmware takes all of them, unless it starts a flash operation:
   * then the rest, with its `endsBurst`, is offered again afterwards.
   */
  received(length: number, endsBurst: boolean): void;
  /**
   * `count` bytes were dropped at this point of the stream, for a framing error or a full backlog.
   * They are part of a burst like any other, and its end is reported.
   */
  dropped(count: number, cause: "framing" | "overrun"): void;
  /** The last stop bit before the fence has left and BCTS is idle. TX stands still until `resume`. */
  fenceReached(): void;
}

/** 8N1. The board turns the receiver off while WAKEUP is high, and holds BCTS active around all output. */
export interface Uart {
  listen(listener: UartListener): void;
  /**
   * The first call starts the UART. The firmware makes it as early as it can, before `listen` and before it starts
   * the radio. Later calls come while TX stands at a fence. Received bytes are kept.
   */
  configure(config: UartConfig): void;

  /** Asks for `received` as soon as this many bytes wait, even if they already do, without waiting for the burst's end. */
  setChunkSize(bytes: number): void;
  /** The next offered byte, which stays. */
  peek(): number;
  /** The next `length` offered bytes, which stay, as one character for each byte. At most 80. */
  peekText(length: number): string;
  /** Takes offered bytes. */
  read(ring: Uint8Array, start: number, length: number): void;
  /** Takes offered bytes and forgets them. */
  skip(length: number): void;
  /** With flow control, keeps RTS high. The board also raises RTS by itself before its backlog fills. */
  holdHost(hold: boolean): void;

  /**
   * Queues the first `length` bytes, which must fit. If BCTS is idle, it turns active `leadUs` before the first start bit.
   * Returns what `unsent` would.
   */
  write(bytes: Uint8Array, length: number, leadUs: number): number;
  /**
   * As `write`, for a text with one character (0 to 255) for each byte. If it does not fit whole, nothing is queued.
   * Returns what `unsent` would, or 0 if it did not fit.
   */
  writeText(text: string, leadUs: number): number;
  /** Queued bytes that still take up room. It falls at least once a second while TX moves. */
  unsent(): number;
  /** Stops TX in front of the last `behind` bytes written. One fence at a time; `behind` is 0 unless TX stands still. */
  fence(behind: number): void;
  /** Leaves the fence that was reached, for the next one if that has been set. `leadUs` is as for `write`. */
  resume(leadUs: number): void;
}

export type Property = "read" | "write" | "writeWithoutResponse" | "notify";

export interface Characteristic {
  /** Names it in calls and events. Ids count from 0 in the table's order. */
  readonly id: number;
  /** Lower case: 4 hex digits, or the dashed 128-bit form. */
  readonly uuid: string;
  readonly properties: readonly Property[];
}

export interface Service {
  readonly uuid: string;
  readonly characteristics: readonly Characteristic[];
}

export interface Advertising {
  /** 12 hex digits, most significant first, as they go on air. */
  readonly address: string;
  readonly randomAddress: boolean;
  readonly data: Uint8Array;
  /** May be empty. */
  readonly scanResponse: Uint8Array;
  /** In units of 0.625 ms. */
  readonly interval: number;
  /** Bits 0 to 2 are channels 37 to 39. */
  readonly channels: number;
}

export interface ConnectionParameters {
  /** In units of 1.25 ms. */
  readonly minInterval: number;
  readonly maxInterval: number;
  readonly latency: number;
  /** In units of 10 ms. */
  readonly timeout: number;
}

export interface LinkLimits {
  readonly mtu: number;
  readonly dataLength: number;
  readonly phy: 1 | 2;
  /** The most notifications in one connection event, or 0 for as many as the link takes. */
  readonly notificationsPerEvent: number;
}

/** 0: not encrypted. 1: encrypted. 2: encrypted, with a key that a passkey authenticated. */
export type SecurityLevel = 0 | 1 | 2;

/** What a phone offers when it asks to pair. */
export interface PairingRequest {
  /** LE Secure Connections, and not legacy pairing. */
  readonly secure: boolean;
  readonly keyboard: boolean;
  readonly outOfBand: boolean;
  /** The longest key that it takes, in bytes. */
  readonly keySize: number;
}

/**
 * How to pair, always by LE Secure Connections with a 16-byte key, a new P-256 key pair and, if the phone wants one,
 * a bond. The board asks for the phone's identity key, and hands out none.
 */
export interface PairingTerms {
  /** False: Just Works, with no input and no output. True: the module displays a passkey and the phone types it. */
  readonly authenticate: boolean;
  /** 6 digits, or empty for a new one from the hardware's generator. */
  readonly passkey: string;
}

/** What is left of a pairing. Keys are in the order of the air, least significant byte first. */
export interface BondKeys {
  /** 7 bytes: 0 for public or 1 for random, then the address. Without an identity from the phone, the link's own. */
  readonly address: Uint8Array;
  /** The 16-byte identity resolving key (IRK), or zeros if the phone gave none. */
  readonly identityKey: Uint8Array;
  /** The 16-byte long-term key (LTK). */
  readonly encryptionKey: Uint8Array;
  readonly authenticated: boolean;
}

export interface SecurityListener {
  /** Returns the terms, or the Security Manager's reason to refuse. */
  pairingRequested(request: PairingRequest): PairingTerms | number;
  /** The phone's user has to type these 6 digits. Also called for a fixed passkey. */
  passkeyShown(digits: string): void;
  /**
   * Pairing that was accepted has ended, with 0 or the Security Manager's reason, from either side; a timeout is 8.
   * After 0, `encrypted` has been called, and there are `keys` if the phone bonded. Not called if the link ends first.
   */
  pairingEnded(status: number, keys: BondKeys | undefined): void;
  /** The phone wants to encrypt with a stored key. `address` is the link's, as in `BondKeys`, and may be private. */
  keyRequested(address: Uint8Array): BondKeys | undefined;
  /** The link is now encrypted. This comes before any request that the new level lets through. */
  encrypted(level: SecurityLevel): void;
}

export interface RadioListener extends SecurityListener {
  /** Advertising has ended, the MTU is 23 and nothing is subscribed. Returns what this link may grow to. */
  connected(interval: number, latency: number, timeout: number): LinkLimits;
  /** In the units of `ConnectionParameters`. May repeat the old values after a refusal. */
  parametersChanged(interval: number, latency: number, timeout: number): void;
  mtuChanged(mtu: number): void;
  disconnected(): void;
  subscribed(id: number, on: boolean): void;
  /**
   * The phone wrote the first `length` of `bytes`, an array of `MAX_WRITE_BYTES` that the board reuses.
   * A long write arrives whole. Returns 0 or an ATT error, which only an `acknowledged` write passes on.
   *
   * Or it returns `WRITE_LATER`. The board then keeps the write, and offers it again after `resumeWrites`. Until it is
   * taken, an acknowledged write stays unanswered, all that the phone sent later waits, and the link soon takes no more
   * packets. Notifications go on. The link's other events, even its end, may wait too. If the link's end is reported
   * first, the write is forgotten, which the board may do only to an acknowledged one.
   */
  written(id: number, bytes: Uint8Array, length: number, acknowledged: boolean): number;
  /** Returns the whole value, or an ATT error. */
  read(id: number): Uint8Array | number;
  /** Notifications have left since `notify` or `drained` last returned false. Never called otherwise. */
  ready(): void;
}

/** One peripheral link. The board adds the GAP and GATT services. */
export interface Radio {
  /** The chip's own address: 12 upper-case hex digits, most significant first. */
  readonly address: string;
  /**
   * On a link below `level`, the board itself refuses every read, write and subscription of `services` with
   * ATT error 0x05, and ignores a write without response. There are at most 8 characteristics.
   */
  start(services: readonly Service[], listener: RadioListener, level: SecurityLevel): void;
  /** The GAP Device Name. */
  setName(name: string): void;
  /** In dBm, at once and from then on. The board takes its nearest level. */
  setPower(advertising: number, connection: number): void;
  /** Starts connectable advertising, or restarts it. Does nothing if a phone has just connected. */
  advertise(advertising: Advertising): void;
  /** A phone that has just connected is still reported. */
  stopAdvertising(): void;

  // Without a link, as when its end has not been reported yet, these do nothing.
  requestParameters(parameters: ConnectionParameters): void;
  /** Tells the phone, and drops queued notifications. `disconnected` follows. */
  disconnect(): void;
  /** Queues one notification of at most MTU - 3 bytes. False if it was not taken. */
  notify(id: number, ring: Uint8Array, start: number, length: number): boolean;
  /** Whether the phone has every queued notification. */
  drained(): boolean;
  /** Bytes that `notify` took on this link and the phone does not have. Still valid during `disconnected`. */
  unsent(id: number): number;
  /** Has the write that was put off with `WRITE_LATER` offered again. */
  resumeWrites(): void;
  /**
   * Subscribes the phone to the characteristics whose bits are set (1 << id), with no call of `subscribed`.
   * Other subscriptions stay, and so does any change of the phone's own that has yet to be reported.
   */
  restoreSubscriptions(ids: number): void;
  /** The strength of the phone's signal in dBm, or undefined without a link or before its first packet. */
  rssi(): number | undefined;
}

export interface Pins {
  /** Whether MANUFACTURE is high. */
  manufacture(): boolean;
  /** Calls `fell` once, when MANUFACTURE is next low, however briefly. */
  watchManufacture(fell: () => void): void;
}

/** Page-aligned addresses. */
export interface FlashLayout {
  /** Two pages. */
  readonly settings: number;
  /** Two pages. */
  readonly bonds: number;
  /** Two pages, which the firmware shares with the installer. */
  readonly updateState: number;
  /** Where an update is received. */
  readonly staging: number;
  readonly stagingBytes: number;
}

/** Raw NOR flash: a write only clears bits, and a word takes two writes between erases. An operation may fail or tear. */
export interface Flash {
  readonly layout: FlashLayout;
  /** A copy. */
  read(address: number, length: number): Uint8Array;
  erase(address: number, done: (succeeded: boolean) => void): void;
  /** Whole words at a word's address, within one page; at most 256 bytes. */
  write(address: number, bytes: Uint8Array, done: (succeeded: boolean) => void): void;
}

/** After `restart` or `stop` returns, the firmware does nothing more and is not called again. */
export interface Power {
  /** Whether this start ended a `stop`, by a wake pin. */
  readonly wokeFromStop: boolean;
  supplyMillivolts(): number;
  restart(): void;
  /** System off, until WAKEUP is high, or MANUFACTURE if asked for. */
  stop(wakeOnManufacture: boolean): void;
}

export interface Crypto {
  /**
   * Whether `signature` (r then s, 32 bytes each, big-endian) is the ECDSA P-256 / SHA-256 signature of
   * a range of flash under this firmware's public key. False if it has none.
   */
  verify(address: number, length: number, signature: Uint8Array): boolean;
  /** Whether a resolvable private address was made with this identity key. Both are as in `BondKeys`. */
  resolves(address: Uint8Array, identityKey: Uint8Array): boolean;
}

export interface Board {
  /** The kind of update image that runs here. */
  readonly target: "sim" | "nrf52840";
  /** "major.minor", if the image was stamped with a version other than the source's. */
  readonly firmwareVersion?: string | undefined;
  /** Which board a chip's image was built for, such as "dk": up to 16 lower-case letters, digits and dashes. */
  readonly name?: string | undefined;
  readonly clock: Clock;
  readonly uart: Uart;
  readonly radio: Radio;
  readonly pins: Pins;
  readonly flash: Flash;
  readonly power: Power;
  readonly crypto: Crypto;
}
