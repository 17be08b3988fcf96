import { fullUuid } from "../../bluetooth/uuids.js";

type Names = Record<string, number>;

/** All of the standard's names, since one that an app lists in `optionalServices` must not fail its request. */
const SERVICES: Names = {
  generic_access: 0x1800,
  generic_attribute: 0x1801,
  immediate_alert: 0x1802,
  link_loss: 0x1803,
  tx_power: 0x1804,
  current_time: 0x1805,
  reference_time_update: 0x1806,
  next_dst_change: 0x1807,
  glucose: 0x1808,
  health_thermometer: 0x1809,
  device_information: 0x180a,
  heart_rate: 0x180d,
  phone_alert_status: 0x180e,
  battery_service: 0x180f,
  blood_pressure: 0x1810,
  alert_notification: 0x1811,
  human_interface_device: 0x1812,
  scan_parameters: 0x1813,
  running_speed_and_cadence: 0x1814,
  automation_io: 0x1815,
  cycling_speed_and_cadence: 0x1816,
  cycling_power: 0x1818,
  location_and_navigation: 0x1819,
  environmental_sensing: 0x181a,
  body_composition: 0x181b,
  user_data: 0x181c,
  weight_scale: 0x181d,
  bond_management: 0x181e,
  continuous_glucose_monitoring: 0x181f,
  internet_protocol_support: 0x1820,
  indoor_positioning: 0x1821,
  pulse_oximeter: 0x1822,
  http_proxy: 0x1823,
  transport_discovery: 0x1824,
  object_transfer: 0x1825,
  fitness_machine: 0x1826,
  mesh_provisioning: 0x1827,
  mesh_proxy: 0x1828,
  reconnection_configuration: 0x1829,
};
/** The standard's names for what the module has, and for what apps often look for beside it. */
const CHARACTERISTICS: Names = {
  "gap.device_name": 0x2a00,
  "gap.appearance": 0x2a01,
  "gap.peripheral_preferred_connection_parameters": 0x2a04,
  "gatt.service_changed": 0x2a05,
  battery_level: 0x2a19,
  model_number_string: 0x2a24,
  serial_number_string: 0x2a25,
  firmware_revision_string: 0x2a26,
  hardware_revision_string: 0x2a27,
  software_revision_string: 0x2a28,
  manufacturer_name_string: 0x2a29,
};
const DESCRIPTORS: Names = {
  "gatt.characteristic_extended_properties": 0x2900,
  "gatt.characteristic_user_description": 0x2901,
  "gatt.client_characteristic_configuration": 0x2902,
  "gatt.server_characteristic_configuration": 0x2903,
  "gatt.characteristic_presentation_format": 0x2904,
};

export function canonicalUUID(alias: string | number): string {
  const number = Math.trunc(Number(alias));
  if (!(number >= 0 && number <= 0xffffffff)) throw new TypeError("Value is outside the 'unsigned long' value range.");
  return fullUuid(number.toString(16));
}

export const getService = resolver("Service", SERVICES);
export const getCharacteristic = resolver("Characteristic", CHARACTERISTICS);
export const getDescriptor = resolver("Descriptor", DESCRIPTORS);

function resolver(kind: string, names: Names): (name: string | number) => string {
  return (name) => {
    if (typeof name === "number") return canonicalUUID(name >>> 0);
    if (/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/.test(name)) return String(name);
    if (Object.hasOwn(names, name)) return canonicalUUID(names[name]);
    throw new TypeError(
      `Invalid ${kind} name: '${name}'. It must be a number such as 0x2b00, a 128-bit UUID in lower case, ` +
        `or one of the standard's names that hf-bl100/web-bluetooth supports: ${Object.keys(names).join(", ")}.`,
    );
  };
}
