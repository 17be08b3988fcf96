// Builds the firmware's parts on a board, joins them, and holds the settings that they go by.
import type { Reply } from "./at/commands.js";
import { FACTORY_SETTINGS, SETTING_NAMES, shownValue } from "./at/commands.js";
import type { Controls } from "./at/controls.js";
import { ADVERTISING, CONNECTED } from "./at/controls.js";
import { Framer } from "./at/framer.js";
import type { Origin } from "./at/interpreter.js";
import { interpret } from "./at/interpreter.js";
import type { Profile } from "./ble/gatt.js";
import { BOOTLOADER, PROFILES } from "./ble/gatt.js";
import { Link } from "./ble/link.js";
import { Server } from "./ble/server.js";
import type { Board, UartConfig } from "./board.js";
import { burstGapUs, chunkBytes } from "./bridge/timing.js";
import { ToHost } from "./bridge/to-host.js";
import { ToPhone } from "./bridge/to-phone.js";
import { Lifecycle } from "./lifecycle.js";
import { Security } from "./security/security.js";
import type { SettingName, Settings, UartSettings } from "./settings/settings.js";
import { sameSettings, SettingsStore } from "./settings/store.js";
import { connectionParametersOf, dbmOf } from "./settings/values.js";
import type { Firmware, Snapshot } from "./snapshot.js";
import type { Done } from "./storage/flash.js";
import { Updater } from "./update/updater.js";
import { FIRMWARE_VERSION } from "./version.js";

const MANUFACTURE_HOLD_MS = 5000;

export class Module implements Controls, Firmware {
  settings: Settings;
  readonly version: string;
  readonly chipAddress: string;
  private readonly board: Board;
  private readonly store: SettingsStore;
  private readonly toPhone: ToPhone;
  private readonly toHost: ToHost;
  private readonly framer: Framer;
  private readonly link: Link;
  private readonly security: Security;
  private readonly lifecycle: Lifecycle;
  private readonly updater: Updater;
  /** The table in use, which follows `PROF` only at a start. */
  private readonly profile: Profile;
  /** What the UART is set to, which follows the settings only after their reply. */
  private uartConfig: UartConfig;

  constructor(board: Board) {
    this.board = board;
    // Before all else, since a host may talk 20 ms after the start.
    this.store = new SettingsStore(board.flash, (early) => board.uart.configure(uartConfigOf(early)));
    this.settings = this.store.saved;
    this.uartConfig = uartConfigOf(this.settings);

    this.version = board.firmwareVersion ?? FIRMWARE_VERSION;
    this.chipAddress = board.radio.address;
    this.profile = PROFILES[Number(this.settings.PROF)];
    this.toPhone = new ToPhone(board);
    this.toHost = new ToHost(board);
    const reply: Reply = (text) => this.toHost.reply(text);
    this.framer = new Framer(board, this.toPhone, {
      execute: (line) => this.execute(line, "host", reply),
      reject: () => reply("WRONG"),
      isBusy: () => this.store.log.busy || this.security.bonds.log.busy,
    });
    this.link = new Link(board, this.profile, this.toPhone, {
      phoneListens: (reason) => this.framer.phoneListens(reason),
      packetSizeChanged: () => this.applyChunkSize(),
    });
    this.security = new Security(board, this.link, {
      settings: () => this.settings,
      secured: (level) => this.lifecycle.report(`LINK-${level}`),
      // Also in OTA mode, where a phone without a bond could otherwise never finish an update.
      showPasskey: (digits) => this.toHost.announce(`SHOW-${digits}`),
    });
    this.lifecycle = new Lifecycle(board, this.link, this.toHost, {
      profile: this.profile,
      settings: () => this.settings,
      isUpdateUnderWay: () => this.updater.underWay,
      otaModeBegan: () => this.framer.stopCommands(),
    });
    this.updater = new Updater(board, {
      reply: (packet) => this.link.answer(BOOTLOADER, packet),
      packetBytes: () => this.toPhone.packetBytes,
      restart: () => {
        this.link.endAfterAnswer();
        this.restart();
      },
    });
  }

  start(): void {
    this.startUart();
    this.startRadio();
    this.lifecycle.start();
    this.watchManufacture();
    this.updater.confirm(() => {});
  }

  state(): number {
    return this.lifecycle.state;
  }

  counters(): number[] {
    const { toPhone, toHost } = this;
    return [
      toPhone.traffic(this.link.unsent()).passed,
      toPhone.tally.total,
      toHost.traffic().passed,
      toHost.tally.total,
    ];
  }

  securityLevel(): number {
    return this.security.level;
  }

  signalLoss(): number | undefined {
    const dbm = this.state() === CONNECTED ? this.board.radio.rssi() : undefined;
    return dbm === undefined ? undefined : Math.max(0, -dbm);
  }

  bondCount(): number {
    return this.security.bonds.count();
  }

  snapshot(): Snapshot {
    return {
      version: this.version,
      state: this.lifecycle.state,
      otaMode: this.lifecycle.otaMode,
      subscribed: this.link.takesData(),
      verified: this.link.verification.verified,
      securityLevel: this.securityLevel(),
      bonds: this.bondCount(),
      settings: Object.fromEntries(SETTING_NAMES.map((name) => [name, shownValue(name, this)])) as Settings,
      unsaved: !sameSettings(this.settings, this.store.saved),
      toPhone: this.toPhone.traffic(this.link.unsent()),
      toHost: this.toHost.traffic(),
    };
  }

  change(name: SettingName, value: string): void {
    this.settings = { ...this.settings, [name]: value };
  }

  saveAlone(name: SettingName, value: string, done: Done): void {
    this.store.save({ ...this.store.saved, [name]: value }, done);
  }

  save(done: Done): void {
    this.store.save(this.settings, done);
  }

  forgetBonds(done: Done): void {
    this.security.forgetBonds(done);
  }

  /** The bonds go first, so that a power cut never leaves a module that looks new and still trusts old phones. */
  restoreFactory(done: Done): void {
    const finish: Done = (saved) => {
      if (saved) this.security.disownLink();
      done(saved);
    };
    this.security.bonds.forgetAll((forgotten) =>
      forgotten ? this.store.save(factoryWithAddressOf(this.settings), finish) : done(false),
    );
  }

  applyName(): void {
    this.board.radio.setName(this.settings.REN);
    if (this.state() === ADVERTISING) this.lifecycle.refreshAdvertising();
  }

  applyPower(): void {
    const { TPL } = this.settings;
    this.board.radio.setPower(dbmOf(TPL[0]), dbmOf(TPL[1]));
  }

  applyConnectionParameters(): void {
    if (this.state() === CONNECTED) this.link.negotiation.start(connectionParametersOf(this.settings.CIT), 0);
  }

  applyOutput(): void {
    const { CDL, QUIET, HOLD } = this.settings;
    this.toHost.configure(Number(CDL), QUIET === "1", HOLD === "1");
  }

  applyUart(): void {
    const config = uartConfigOf(this.settings);
    this.toHost.afterOutput(() => {
      this.uartConfig = config;
      this.board.uart.configure(config);
      this.followUart();
    });
  }

  startAdvertising(): void {
    this.lifecycle.startAdvertising();
  }

  stopAdvertising(): void {
    this.lifecycle.stopAdvertising();
  }

  disconnect(): void {
    this.link.endAfterData();
  }

  restart(): void {
    this.lifecycle.restart();
  }

  sleep(mode: 2 | 3): void {
    this.lifecycle.sleep(mode);
  }

  private execute(line: string, origin: Origin, reply: Reply): void {
    if (this.lifecycle.leaving) reply("DENY");
    else interpret(line, origin, this, reply);
  }

  private startUart(): void {
    const { framer, toHost } = this;
    this.board.uart.listen({
      received: framer.received.bind(framer),
      dropped: (count, cause) => framer.dropped(count, cause),
      fenceReached: () => toHost.fenceReached(),
    });
    this.followUart();
    this.applyOutput();
  }

  private followUart(): void {
    this.toHost.uartConfigured(this.uartConfig);
    this.applyChunkSize();
  }

  private applyChunkSize(): void {
    this.framer.setChunkSize(chunkBytes(this.uartConfig.baud, this.toPhone.packetBytes));
  }

  private startRadio(): void {
    const { board, link, security, lifecycle, updater } = this;
    const server = new Server(link, security, this.toHost, board.power, {
      connected: () => {
        const limits = link.begin(this.settings);
        security.connected();
        updater.newLink();
        lifecycle.connected();
        return limits;
      },
      disconnected: () => lifecycle.disconnected(),
      appCommand: (line, reply) => this.execute(line, lifecycle.otaMode ? "anonymousApp" : "app", reply),
      otaRequested: () => lifecycle.enterOtaMode(),
      // After Exit, the image that was checked must not change.
      bootloaderPacket: (bytes, length) => updater.receive(bytes, length, lifecycle.otaMode && !lifecycle.leaving),
      updateStream: (bytes, length) => !lifecycle.leaving && updater.receiveStream(bytes, length),
    });
    board.radio.start(this.profile.services, server, security.required);
    this.applyName();
    this.applyPower();
  }

  private watchManufacture(): void {
    const { pins, clock } = this.board;
    if (!pins.manufacture()) return;
    const hold = clock.createAlarm(() => this.manufactureHeld());
    hold.set(MANUFACTURE_HOLD_MS);
    pins.watchManufacture(() => hold.cancel());
  }

  private manufactureHeld(): void {
    if (this.lifecycle.leaving) return;
    if (this.lifecycle.otaMode) return this.restoreFactory(() => this.updater.abandon(() => this.restart()));
    // With nothing to restore it does not restart, so that a stuck pin causes no loop.
    const isFactory = [this.settings, this.store.saved].every((settings) =>
      sameSettings(settings, factoryWithAddressOf(settings)),
    );
    if (isFactory) this.forgetBonds(() => {});
    else this.restoreFactory((restored) => restored && this.restart());
  }
}

function uartConfigOf({ BPS, FLOW, BCTS }: UartSettings): UartConfig {
  const baud = Number(BPS);
  return { baud, flow: FLOW === "1", bctsActiveLevel: BCTS === "1" ? 1 : 0, burstGapUs: burstGapUs(baud) };
}

function factoryWithAddressOf({ MAC }: Settings): Settings {
  return { ...FACTORY_SETTINGS, MAC };
}
