// Answers the radio's events, and gives each characteristic its meaning.
import type { Reply } from "../at/commands.js";
import type {
  BondKeys,
  LinkLimits,
  PairingRequest,
  PairingTerms,
  Power,
  RadioListener,
  SecurityLevel,
} from "../board.js";
import { MAX_WRITE_BYTES } from "../board.js";
import type { ToHost } from "../bridge/to-host.js";
import { textOf } from "../bytes.js";
import type { Security } from "../security/security.js";
import type { DiscardReason } from "../snapshot.js";
import type { AppHandler } from "./app-frames.js";
import { handleAppFrame } from "./app-frames.js";
import {
  APP_COMMANDS,
  ATT_INSUFFICIENT_AUTHORIZATION,
  ATT_INSUFFICIENT_RESOURCES,
  ATT_SUCCESS,
  BATTERY,
  BOOTLOADER,
  OTA_SWITCH,
  SECOND_TO_HOST,
  TO_HOST,
  TO_PHONE,
} from "./gatt.js";
import type { Link } from "./link.js";

const OTA_REQUEST = "bootloader";
const BATTERY_STEP_MV = 20;

export interface ServerListener {
  connected(): LinkLimits;
  disconnected(): void;
  appCommand(line: string, reply: Reply): void;
  otaRequested(): void;
  bootloaderPacket(bytes: Uint8Array, length: number): void;
  /** Data in OTA mode. Returns whether it was part of an update. */
  updateStream(bytes: Uint8Array, length: number): boolean;
}

export class Server implements RadioListener {
  private readonly link: Link;
  private readonly toHost: ToHost;
  private readonly lastWrite = new Uint8Array(MAX_WRITE_BYTES);
  private lastWriteLength = 0;
  private readonly security: Security;
  private readonly power: Power;
  private readonly listener: ServerListener;
  private readonly app: AppHandler;

  constructor(link: Link, security: Security, toHost: ToHost, power: Power, listener: ServerListener) {
    this.link = link;
    this.toHost = toHost;
    this.security = security;
    this.power = power;
    this.listener = listener;
    this.app = {
      command: (line, reply) => (link.verification.verified ? listener.appCommand(line, reply) : reply("DENY")),
      verify: (code) => link.verification.check(code),
      send: (frame) => link.answer(APP_COMMANDS, frame),
    };
  }

  connected(interval: number, latency: number, timeout: number): LinkLimits {
    this.lastWriteLength = 0;
    this.link.negotiation.update(interval, latency, timeout);
    return this.listener.connected();
  }

  parametersChanged(interval: number, latency: number, timeout: number): void {
    this.link.negotiation.update(interval, latency, timeout);
  }

  mtuChanged(mtu: number): void {
    this.link.mtuChanged(mtu);
  }

  disconnected(): void {
    this.link.ended();
    this.listener.disconnected();
    this.security.disconnected();
  }

  subscribed(id: number, on: boolean): void {
    this.link.subscribed(id, on);
    this.security.subscriptionsChanged();
  }

  ready(): void {
    this.link.ready();
  }

  written(id: number, bytes: Uint8Array, length: number, acknowledged: boolean): number {
    if (id !== TO_HOST && id !== SECOND_TO_HOST) return this.controlWritten(id, bytes, length);
    if (this.link.writeRefusal !== undefined) return this.refusedWrite(this.link.writeRefusal, id, bytes, length);
    const status = this.toHost.data(bytes, length, acknowledged);
    if (status !== ATT_SUCCESS) return status;
    // Copying the whole array is cheaper than making a view of a part.
    this.lastWrite.set(bytes);
    this.lastWriteLength = length;
    return ATT_SUCCESS;
  }

  read(id: number): Uint8Array | number {
    if (!this.link.verification.verified) return ATT_INSUFFICIENT_AUTHORIZATION;
    if (id !== BATTERY) return this.lastWrite.subarray(0, this.lastWriteLength);
    return new Uint8Array([Math.min(255, Math.round(this.power.supplyMillivolts() / BATTERY_STEP_MV))]);
  }

  pairingRequested(request: PairingRequest): PairingTerms | number {
    return this.security.pairingRequested(request);
  }

  passkeyShown(digits: string): void {
    this.security.passkeyShown(digits);
  }

  pairingEnded(status: number, keys: BondKeys | undefined): void {
    this.security.pairingEnded(status, keys);
  }

  keyRequested(address: Uint8Array): BondKeys | undefined {
    return this.security.keyRequested(address);
  }

  encrypted(level: SecurityLevel): void {
    this.security.encrypted(level);
  }

  private refusedWrite(reason: DiscardReason, id: number, bytes: Uint8Array, length: number): number {
    const isUpdate = reason === "otaMode" && id === TO_HOST && this.listener.updateStream(bytes, length);
    if (!isUpdate) this.toHost.tally.discard(reason, length);
    return ATT_SUCCESS;
  }

  private controlWritten(id: number, bytes: Uint8Array, length: number): number {
    if (id === TO_PHONE) {
      this.toHost.tally.discard("wrongCharacteristic", length);
    } else if (id === OTA_SWITCH) {
      const isRequest = length === OTA_REQUEST.length && textOf(bytes.subarray(0, length)) === OTA_REQUEST;
      if (isRequest && this.link.verification.verified) this.listener.otaRequested();
    } else if (id === APP_COMMANDS || id === BOOTLOADER) {
      if (!this.link.canAnswer()) return ATT_INSUFFICIENT_RESOURCES;
      if (id === BOOTLOADER) this.listener.bootloaderPacket(bytes, length);
      else handleAppFrame(bytes.subarray(0, length), this.app);
    }
    return ATT_SUCCESS;
  }
}
