// The link to one phone: what it may do, when data passes, and how the module ends it.
import type { Alarm, Board, ConnectionParameters, LinkLimits, Radio } from "../board.js";
import type { ToPhone } from "../bridge/to-phone.js";
import { frozen } from "../frozen.js";
import type { Settings } from "../settings/settings.js";
import { connectionParametersOf, NO_VERIFY_CODE } from "../settings/values.js";
import type { DiscardReason } from "../snapshot.js";
import { Answers } from "./answers.js";
import type { Profile } from "./gatt.js";
import { DEFAULT_MTU, NOTIFICATION_HEADER_BYTES, subscribableIn, TO_PHONE } from "./gatt.js";
import { Negotiation } from "./negotiation.js";
import { Verification } from "./verification.js";

const ORIGINAL_LIMITS: LinkLimits = frozen({ mtu: DEFAULT_MTU, dataLength: 27, phy: 1, notificationsPerEvent: 4 });
const FAST_LIMITS: LinkLimits = frozen({ mtu: 247, dataLength: 251, phy: 2, notificationsPerEvent: 0 });
/** Some centrals drop the link over the 2M PHY, and an update does not need it. */
const OTA_LIMITS: LinkLimits = frozen({ ...FAST_LIMITS, phy: 1 });
const OTA_PARAMETERS: ConnectionParameters = frozen({ minInterval: 6, maxInterval: 12, latency: 0, timeout: 400 });
/** iOS refuses a request that allows less than 15 ms. */
const OTA_FALLBACK: ConnectionParameters = frozen({ ...OTA_PARAMETERS, minInterval: 12 });
const OTA_NEGOTIATION_DELAY_MS = 100;
/** Lets the phone discover the services at its own, usually shorter, interval. */
const NEGOTIATION_DELAY_MS = 2000;
const DRAIN_MS = 2000;
const MAX_RETRY_MARGIN_MS = 200;

export interface LinkListener {
  /** The host's data now reaches the phone, after a time in which it was discarded for `reason`. */
  phoneListens(reason: DiscardReason): void;
  packetSizeChanged(): void;
}

export class Link {
  /** Why the phone's data is discarded, or undefined if it reaches the host. */
  writeRefusal: DiscardReason | undefined = "notConnected";
  private phase: "down" | "up" | "draining" | "ending" = "down";
  private readonly answers: Answers;
  private readonly toPhone: ToPhone;
  private readonly radio: Radio;
  private readonly listener: LinkListener;
  private readonly endAlarm: Alarm;
  /** One bit for each characteristic. */
  subscriptions = 0;
  readonly subscribable: number;
  /** Where the host's data goes while the phone is subscribed there. Without a second service, the original's. */
  private readonly secondToPhone: number;
  private isSecured = false;
  /** The verify code as it was when the phone connected. */
  private code = NO_VERIFY_CODE;
  private otaMode = false;
  readonly negotiation: Negotiation;
  readonly verification: Verification;

  constructor(board: Board, profile: Profile, toPhone: ToPhone, listener: LinkListener) {
    this.radio = board.radio;
    this.subscribable = subscribableIn(profile);
    this.secondToPhone = profile.second?.toPhone ?? TO_PHONE;
    this.toPhone = toPhone;
    this.listener = listener;
    this.answers = new Answers(board.radio);
    this.negotiation = new Negotiation(board);
    this.verification = new Verification(board.clock, {
      passed: () => this.route(),
      failed: () => this.endAfterAnswer(),
    });
    this.endAlarm = board.clock.createAlarm(() => this.endNow());
  }

  enterOtaMode(): void {
    this.otaMode = true;
    this.route();
  }

  begin(settings: Settings): LinkLimits {
    this.phase = "up";
    this.code = this.otaMode ? NO_VERIFY_CODE : settings.PID;
    if (this.otaMode) this.negotiation.start(OTA_PARAMETERS, OTA_NEGOTIATION_DELAY_MS, OTA_FALLBACK);
    else this.negotiation.start(connectionParametersOf(settings.CIT), NEGOTIATION_DELAY_MS);
    this.route();
    if (this.otaMode) return OTA_LIMITS;
    return settings.FAST === "1" ? FAST_LIMITS : ORIGINAL_LIMITS;
  }

  /** The link is as secure as `SEC` asks, so the time for the verify code begins. */
  secure(): void {
    this.isSecured = true;
    this.verification.start(this.code);
    this.route();
  }

  ended(): void {
    this.toPhone.clear("linkEnded", this.unsent());
    this.phase = "down";
    this.subscriptions = 0;
    this.isSecured = false;
    this.endAlarm.cancel();
    this.negotiation.stop();
    this.verification.stop();
    this.answers.forget();
    this.mtuChanged(DEFAULT_MTU);
    this.route();
  }

  mtuChanged(mtu: number): void {
    this.toPhone.packetBytes = mtu - NOTIFICATION_HEADER_BYTES;
    this.listener.packetSizeChanged();
  }

  subscribed(id: number, on: boolean): void {
    this.subscriptions = on ? this.subscriptions | (1 << id) : this.subscriptions & ~(1 << id);
    if (!on) this.answers.forget(id);
    if (!on && !this.takesData()) this.toPhone.clear("notSubscribed", 0);
    this.route();
    if (!on) this.ready();
  }

  restoreSubscriptions(ids: number): void {
    this.subscriptions |= ids & this.subscribable;
    this.radio.restoreSubscriptions(ids & this.subscribable);
    this.route();
  }

  /** Whether the phone has subscribed to the host's data, on either service. */
  takesData(): boolean {
    return this.isSubscribed(TO_PHONE) || this.isSubscribed(this.secondToPhone);
  }

  private isSubscribed(id: number): boolean {
    return (this.subscriptions & (1 << id)) !== 0;
  }

  /** Data bytes that the radio has and the phone has not. */
  unsent(): number {
    if (this.phase === "down") return 0;
    const { radio, secondToPhone } = this;
    return radio.unsent(TO_PHONE) + (secondToPhone === TO_PHONE ? 0 : radio.unsent(secondToPhone));
  }

  canAnswer(): boolean {
    return !this.answers.isFull();
  }

  answer(id: number, bytes: Uint8Array): void {
    if (this.isSubscribed(id)) this.answers.send(id, bytes);
  }

  /** The radio has room again. */
  ready(): void {
    // Looking first saves a call on every refill of the radio.
    if (this.answers.waiting.length > 0 && !this.answers.flush()) return;
    this.toPhone.send();
    if (this.phase === "draining" && this.toPhone.isEmpty() && this.radio.drained()) this.endNow();
  }

  /** Ends the link once the phone has the data taken so far, or after a limit. */
  endAfterData(): void {
    if (this.phase !== "up") return;
    this.phase = "draining";
    this.endAlarm.set(DRAIN_MS);
    this.route();
    this.toPhone.flush();
    this.ready();
  }

  /** Ends the link once the answer to the phone's last write has had its connection event, and two more for retries. */
  endAfterAnswer(): void {
    if (this.phase !== "up") return;
    const intervalMs = this.negotiation.intervalMs();
    this.phase = "ending";
    this.endAlarm.set(intervalMs + Math.min(2 * intervalMs, MAX_RETRY_MARGIN_MS));
    this.route();
    this.toPhone.clear("linkEnded", 0);
  }

  private endNow(): void {
    this.phase = "ending";
    this.endAlarm.cancel();
    this.negotiation.stop();
    this.toPhone.clear("linkEnded", 0);
    this.radio.disconnect();
  }

  /** Decides anew whether data passes, in each direction. */
  private route(): void {
    if (this.otaMode) this.writeRefusal = "otaMode";
    else if (this.phase === "down") this.writeRefusal = "notConnected";
    else if (!this.isSecured) this.writeRefusal = "notSecured";
    else this.writeRefusal = this.verification.verified ? undefined : "notVerified";

    this.toPhone.characteristic = this.isSubscribed(this.secondToPhone) ? this.secondToPhone : TO_PHONE;
    const subscription = this.takesData() ? undefined : "notSubscribed";
    const refusal = this.writeRefusal ?? (this.phase === "up" ? subscription : "linkEnded");
    const before = this.toPhone.refuse(refusal);
    if (before !== undefined && refusal === undefined) this.listener.phoneListens(before);
  }
}
