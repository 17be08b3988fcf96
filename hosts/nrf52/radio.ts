// Turns the GATT table and addresses into the bytes that the C driver takes.
import type { Advertising, Radio, RadioListener, SecurityLevel, Service } from "../../modules/board.js";
import { MAX_WRITE_BYTES } from "../../modules/board.js";
import { onAir } from "../../modules/bytes.js";

/** Their bits in a characteristic's declaration. */
const PROPERTY_BITS = Object.freeze({ read: 0x02, writeWithoutResponse: 0x04, write: 0x08, notify: 0x10 });

const chipAddress = native<() => string>("xs_radio_address");
const open = native<(listener: RadioListener, writeBuffer: Uint8Array, level: SecurityLevel) => void>("xs_radio_open");
const addService = native<(uuid: Uint8Array) => void>("xs_radio_add_service");
const addCharacteristic = native<(uuid: Uint8Array, properties: number) => void>("xs_radio_add_characteristic");
const advertise = native<(advertising: Advertising, address: Uint8Array) => void>("xs_radio_advertise");

function start(services: readonly Service[], listener: RadioListener, level: SecurityLevel): void {
  open(listener, new Uint8Array(MAX_WRITE_BYTES), level);
  for (const service of services) {
    addService(onAir(service.uuid));
    for (const { uuid, properties } of service.characteristics) {
      let bits = 0;
      for (const property of properties) bits |= PROPERTY_BITS[property];
      addCharacteristic(onAir(uuid), bits);
    }
  }
}

export const radio = Object.freeze<Radio>({
  get address(): string {
    return chipAddress();
  },
  start,
  setName: native("xs_radio_set_name"),
  setPower: native("xs_radio_set_power"),
  advertise: (advertising) => advertise(advertising, onAir(advertising.address)),
  stopAdvertising: native("xs_radio_stop_advertising"),
  requestParameters: native("xs_radio_request_parameters"),
  disconnect: native("xs_radio_disconnect"),
  notify: native("xs_radio_notify"),
  drained: native("xs_radio_drained"),
  unsent: native("xs_radio_unsent"),
  resumeWrites: native("xs_radio_resume_writes"),
  restoreSubscriptions: native("xs_radio_restore_subscriptions"),
  rssi: native("xs_radio_rssi"),
});
