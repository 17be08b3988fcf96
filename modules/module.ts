// Builds the firmware's parts on a board, joins them, and holds the settings that they go by.
import type { Reply } from "./at/commands.js";
import { FACTORY_SETTINGS, settingNames, shownValue } from "./at/commands.js";
import type { Controls } from "./at/controls.js";
import { ADVERTISING, CONNECTED } from "./at/controls.js";
import { Framer } from "./at/framer.js";
import type { Origin } from "./at/interpreter.js";
import { interpret } from "./at/interpreter.js";
import { BOOTLOADER, SERVICES, TO_PHONE } from "./ble/gatt.js";
import { Link } from "./ble/link.js";
import { Server } from "./ble/server.js";
import type { Board } from "./board.js";
import { burstGapUs, chunkBytes } from "./bridge/timing.js";
import { ToHost } from "./bridge/to-host.js";
import { ToPhone } from "./bridge/to-phone.js";
import { Lifecycle } from "./lifecycle.js";
import type { SettingName, Settings } from "./settings/settings.js";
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
  private readonly lifecycle: Lifecycle;
  private readonly updater: Updater;
  /** The rate in use, which follows `BPS` only after the reply. */
  private baud = 0;

  constructor(board: Board) {
    this.board = board;
    this.version = board.firmwareVersion ?? FIRMWARE_VERSION;
    this.chipAddress = board.radio.address;
    this.store = new SettingsStore(board.flash);
    this.settings = this.store.saved;
    this.toPhone = new ToPhone(board);
    this.toHost = new ToHost(board);
    this.framer = new Framer(board, this.toPhone, {
      execute: (line) => this.execute(line, "host", (text) => this.toHost.reply(text)),
      reject: () => this.toHost.reply("WRONG"),
      isBusy: () => this.store.busy,
    });
    this.link = new Link(board, this.toPhone, {
      phoneListens: (reason) => this.framer.phoneListens(reason),
      packetSizeChanged: () => this.applyChunkSize(),
    });
    this.lifecycle = new Lifecycle(board, this.link, this.toHost, {
      settings: () => this.settings,
      isUpdateUnderWay: () => this.updater.underWay,
      otaModeBegan: () => this.framer.stopCommands(),
    });
    this.updater = new Updater(board, {
      reply: (packet) => this.link.answer(BOOTLOADER, packet),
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

  snapshot(): Snapshot {
    return {
      version: this.version,
      state: this.lifecycle.state,
      otaMode: this.lifecycle.otaMode,
      subscribed: this.link.isSubscribed(TO_PHONE),
      verified: this.link.verification.verified,
      settings: Object.fromEntries(settingNames().map((name) => [name, shownValue(name, this)])),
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

  saveFactorySettings(done: Done): void {
    this.store.save(factoryWithAddressOf(this.settings), done);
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
    this.toHost.configure(Number(this.settings.CDL), this.settings.QUIET === "1");
  }

  applyUart(): void {
    const { BPS, FLOW, BCTS } = this.settings;
    this.toHost.afterOutput(() => this.configureUart(BPS, FLOW, BCTS));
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
    this.configureUart(this.settings.BPS, this.settings.FLOW, this.settings.BCTS);
    this.applyOutput();
  }

  private configureUart(rate: string, flow: string, bcts: string): void {
    const baud = (this.baud = Number(rate));
    this.board.uart.configure({
      baud,
      flow: flow === "1",
      bctsActiveLevel: bcts === "1" ? 1 : 0,
      burstGapUs: burstGapUs(baud),
    });
    this.applyChunkSize();
  }

  private applyChunkSize(): void {
    this.framer.setChunkSize(chunkBytes(this.baud, this.toPhone.packetBytes));
  }

  private startRadio(): void {
    const { board, link, lifecycle, updater } = this;
    const server = new Server(link, this.toHost, board.power, {
      connected: () => {
        const limits = link.begin(this.settings);
        updater.newLink();
        lifecycle.connected();
        return limits;
      },
      disconnected: () => lifecycle.disconnected(),
      appCommand: (line, reply) => this.execute(line, lifecycle.otaMode ? "anonymousApp" : "app", reply),
      otaRequested: () => lifecycle.enterOtaMode(),
      // After Exit, the image that was checked must not change.
      bootloaderPacket: (bytes, length) => updater.receive(bytes, length, lifecycle.otaMode && !lifecycle.leaving),
    });
    board.radio.start(SERVICES, server);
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
    if (this.lifecycle.otaMode) return this.saveFactorySettings(() => this.updater.abandon(() => this.restart()));
    // With nothing to restore it does not restart, so that a stuck pin causes no loop.
    const isFactory = [this.settings, this.store.saved].every((settings) =>
      sameSettings(settings, factoryWithAddressOf(settings)),
    );
    if (!isFactory) this.saveFactorySettings((saved) => saved && this.restart());
  }
}

function factoryWithAddressOf({ MAC }: Settings): Settings {
  return { ...FACTORY_SETTINGS, MAC };
}
