// Firmware that was built for version 1 of modules/board.ts knows no pairing and no scan response.

import type { Radio, RadioListener } from "../../../modules/board.js";
import { Reason } from "../security/smp.js";

/** Today's radio, as such firmware expects it. The rest of the board has only gained calls. */
export function radioOfInterface1(radio: Radio): Radio {
  return {
    address: radio.address,
    start: (services, listener) => radio.start(services, refusingToPair(listener), 0),
    advertise: (advertising) => radio.advertise({ ...advertising, scanResponse: new Uint8Array() }),
    setName: (name) => radio.setName(name),
    setPower: (...args) => radio.setPower(...args),
    stopAdvertising: () => radio.stopAdvertising(),
    requestParameters: (parameters) => radio.requestParameters(parameters),
    disconnect: () => radio.disconnect(),
    notify: (...args) => radio.notify(...args),
    drained: () => radio.drained(),
    unsent: (id) => radio.unsent(id),
    resumeWrites: () => radio.resumeWrites(),
    restoreSubscriptions: (ids) => radio.restoreSubscriptions(ids),
    rssi: () => radio.rssi(),
  };
}

function refusingToPair(listener: RadioListener): RadioListener {
  return {
    connected: (...args) => listener.connected(...args),
    parametersChanged: (...args) => listener.parametersChanged(...args),
    mtuChanged: (mtu) => listener.mtuChanged(mtu),
    disconnected: () => listener.disconnected(),
    subscribed: (...args) => listener.subscribed(...args),
    written: (...args) => listener.written(...args),
    read: (id) => listener.read(id),
    ready: () => listener.ready(),
    pairingRequested: () => Reason.notSupported,
    keyRequested: () => undefined,
    passkeyShown() {},
    pairingEnded() {},
    encrypted() {},
  };
}
