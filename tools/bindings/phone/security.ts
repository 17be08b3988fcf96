import * as check from "../../../hosts/desktop/api/checks.js";
import { pairingOffer } from "../../../hosts/desktop/api/pairing.js";
import { messageOf } from "../../../hosts/desktop/base/errors.js";
import { Failure, hex } from "./failure.js";
import type { LinkEvents } from "./link-events.js";
import type { PairingAnswer } from "./options.js";

const INSUFFICIENT_AUTHENTICATION = 0x05;
/** A user takes a moment to read the passkey, which lets `AT:SHOW` reach the host. */
const READING_US = 500_000;

/** Does as a phone's system does when the module wants a secured link: it encrypts or pairs, and asks again. */
export async function securely<T extends { status: number }>(
  events: LinkEvents,
  answer: PairingAnswer | undefined,
  request: () => Promise<T>,
): Promise<T> {
  let result = await request();
  if (result.status !== INSUFFICIENT_AUTHENTICATION) return result;
  if (events.whileUp(({ phone }) => phone.hasBond() && phone.level === 0 && !phone.securing)) {
    await encrypt(events);
    result = await request();
    if (result.status !== INSUFFICIENT_AUTHENTICATION) return result;
  }
  if (!answer) throw unpaired("the user declined to pair");
  await pair(events, answer);
  return request();
}

async function encrypt(events: LinkEvents): Promise<void> {
  const { status } = await events.answer("encrypted", ({ phone }) => phone.encrypt());
  if (status) throw unpaired("the module has lost the phone's bond: phone.forget() lets it pair again");
}

async function pair(events: LinkEvents, answer: PairingAnswer): Promise<void> {
  const status = await events.wait<number>((done, fail) => {
    try {
      events.whileUp(({ phone }) => phone.pair(pairingOffer(answer)));
    } catch (error) {
      throw unpaired(messageOf(error));
    }
    const stops = [
      events.on("paired", ({ status }) => done(status)),
      events.on("passkey", () => void typePasskey(events, answer).catch(fail)),
    ];
    return () => stops.forEach((stop) => stop());
  });
  if (status) throw unpaired(`pairing failed with reason ${hex(status)}`);
}

async function typePasskey(events: LinkEvents, { passkey }: PairingAnswer): Promise<void> {
  await events.sleep(READING_US);
  if (!events.whileUp(({ phone }) => phone.wantsPasskey)) return;
  if (passkey === undefined) throw unpaired("the module asks for a passkey: give the option pair: { passkey }");
  const digits = check.passkey(typeof passkey === "function" ? await passkey() : passkey);
  events.whileUp(({ phone }) => phone.wantsPasskey && phone.passkey(digits));
}

function unpaired(why: string): Failure {
  return new Failure("unpaired", why, INSUFFICIENT_AUTHENTICATION);
}
