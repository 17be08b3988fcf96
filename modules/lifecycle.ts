// The module's state as `AT:CNN` shows it, and the ways out of normal work: restart, stop and OTA mode.
import { ADVERTISING, CONNECTED, DISCONNECTED, INITIALIZING, STOPPED } from "./at/controls.js";
import { advertisingOf } from "./ble/advertising.js";
import type { Profile } from "./ble/gatt.js";
import type { Link } from "./ble/link.js";
import type { Advertising, Alarm, Board } from "./board.js";
import type { ToHost } from "./bridge/to-host.js";
import type { Settings } from "./settings/settings.js";

const UNUSED_OTA_MODE_MS = 5 * 60 * 1000;

export interface LifecycleContext {
  readonly profile: Profile;
  settings(): Settings;
  /** Whether an update has written a row, after which OTA mode stays until it ends. */
  isUpdateUnderWay(): boolean;
  otaModeBegan(): void;
}

export class Lifecycle {
  state = INITIALIZING;
  otaMode = false;
  /** Whether a restart, a stop or OTA mode is waiting for the link to end or for output to leave. */
  leaving = false;
  private afterLink: (() => void) | undefined = undefined;
  private advertising: Advertising | undefined = undefined;
  private readonly board: Board;
  private readonly link: Link;
  private readonly toHost: ToHost;
  private readonly context: LifecycleContext;
  private readonly otaTimeout: Alarm;

  constructor(board: Board, link: Link, toHost: ToHost, context: LifecycleContext) {
    this.board = board;
    this.link = link;
    this.toHost = toHost;
    this.context = context;
    this.otaTimeout = board.clock.createAlarm(() => {
      if (!context.isUpdateUnderWay()) this.restart();
    });
  }

  start(): void {
    if (this.context.isUpdateUnderWay()) return this.beginOtaMode();
    if (this.board.power.wokeFromStop) this.toHost.status("CPU-0");
    this.enter(INITIALIZING);
    if (this.context.settings().ADVAL === "1") this.startAdvertising();
    else this.enter(DISCONNECTED);
  }

  startAdvertising(): void {
    this.refreshAdvertising();
    this.enter(ADVERTISING);
  }

  /** Puts the present settings on air. OTA mode keeps the name and address by which the phone knew the module. */
  refreshAdvertising(): void {
    const { radio } = this.board;
    const { context } = this;
    if (!this.otaMode || !this.advertising)
      this.advertising = advertisingOf(context.settings(), context.profile, radio.address);
    radio.advertise(this.advertising);
  }

  stopAdvertising(): void {
    this.board.radio.stopAdvertising();
    this.enter(DISCONNECTED);
  }

  connected(): void {
    // A phone can slip in just as advertising stops.
    if (this.leaving) this.link.endAfterData();
    else this.enter(CONNECTED);
  }

  disconnected(): void {
    if (this.state !== CONNECTED) return;
    this.enter(DISCONNECTED);
    if (this.afterLink) this.afterLink();
    else if (this.otaMode || this.context.settings().ADVAL === "1") this.startAdvertising();
  }

  restart(): void {
    this.leave(() => this.toHost.finish(() => this.board.power.restart()));
  }

  sleep(mode: 2 | 3): void {
    this.leave(() => {
      this.enter(STOPPED);
      this.toHost.status(`CPU-${mode}`);
      this.toHost.finish(() => this.board.power.stop(mode === 2));
    });
  }

  enterOtaMode(): void {
    if (this.otaMode) return;
    this.link.endAfterAnswer();
    this.leave(() => this.beginOtaMode());
  }

  /** Sends a status line, except in OTA mode. */
  report(text: string): void {
    if (!this.otaMode) this.toHost.status(text);
  }

  private beginOtaMode(): void {
    this.otaMode = true;
    this.leaving = false;
    this.afterLink = undefined;
    this.link.enterOtaMode();
    this.context.otaModeBegan();
    this.otaTimeout.set(UNUSED_OTA_MODE_MS);
    this.startAdvertising();
  }

  private leave(afterLink: () => void): void {
    if (this.leaving) return;
    this.leaving = true;
    if (this.state === CONNECTED) {
      this.afterLink = afterLink;
      this.link.endAfterData();
    } else {
      this.board.radio.stopAdvertising();
      afterLink();
    }
  }

  private enter(state: number): void {
    this.state = state;
    this.report(`CNN-${state}`);
  }
}
