// Pairs and encrypts through the `Driver`, with calls that the simulator and the emulator both have.
import assert from "node:assert/strict";

/** Stores the settings and restarts, as `SEC` needs. */
export function restartWith(module, ...settings) {
  module.configure(...settings, "SAVE");
  module.powerCycle();
}

/** Runs until an event of that name comes, and takes it. */
export function next(module, name, withinMs = 10000) {
  for (let waited = 0; waited <= withinMs; waited += 50) {
    const [event] = module.take(name);
    if (event) return event;
    module.wait(50);
  }
  return assert.fail(`no ${name} event within ${withinMs} ms`);
}

/** Connects one of the phones without subscribing, after ending any earlier link. */
export function connectAs(module, phone = 0, offer = {}) {
  if (!module.phone.scan()) module.disconnect();
  module.phone.connect({ phone, ...offer });
  next(module, "connected");
  module.wait(100);
  module.forget();
}

/** Returns the Security Manager's status. `passkey` is 6 digits, or a function that gives them. */
export function pair(module, { passkey, ...offer } = {}) {
  module.phone.pair(offer);
  if (passkey) {
    next(module, "passkey");
    module.wait(500);
    module.phone.passkey(typeof passkey === "function" ? passkey() : passkey);
  }
  const { status } = next(module, "paired");
  module.wait(300);
  return status;
}

export function encrypt(module) {
  module.phone.encrypt();
  const { status } = next(module, "encrypted");
  module.wait(100);
  return status;
}

/** Returns 0 or the ATT error. */
export function subscribe(module, uuid = "2b10", on = true) {
  module.phone.subscribe(uuid, on);
  return next(module, "written").status;
}
