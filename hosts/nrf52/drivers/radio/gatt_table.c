#include "gatt_table.h"

#include "../system/chip.h"
#include "connection.h"
#include "stack.h"

// In a characteristic's declaration.
enum { CAN_READ = 0x02, CAN_WRITE_WITHOUT_RESPONSE = 0x04, CAN_WRITE = 0x08, CAN_NOTIFY = 0x10 };

// One entry of the SoftDevice's "system attributes", which are the values of the subscription descriptors (CCCDs).
typedef struct {
  uint16_t handle, length, value;
} SystemAttribute;

static ble_gatts_char_handles_t handles[MAX_CHARACTERISTICS];
static uint32_t characteristic_count;
static ble_gap_conn_sec_mode_t permission;
static bool was_restored;

void gatt_table_demand(uint32_t level) {
  if (level == 0)
    BLE_GAP_CONN_SEC_MODE_SET_OPEN(&permission);
  else if (level == 1)
    BLE_GAP_CONN_SEC_MODE_SET_ENC_NO_MITM(&permission);
  else
    BLE_GAP_CONN_SEC_MODE_SET_LESC_ENC_WITH_MITM(&permission);
}

static ble_uuid_t register_uuid(xsMachine *the, xsSlot *array) {
  Bytes bytes = script_bytes(the, array);
  ble_uuid_t uuid;
  if (bytes.length == sizeof(ble_uuid128_t)) check(sd_ble_uuid_vs_add((const ble_uuid128_t *)bytes.data, &uuid.type));
  check(sd_ble_uuid_decode(bytes.length, bytes.data, &uuid));
  return uuid;
}

void xs_radio_add_service(xsMachine *the) {
  ble_uuid_t uuid = register_uuid(the, &xsArg(0));
  uint16_t handle;
  check(sd_ble_gatts_service_add(BLE_GATTS_SRVC_TYPE_PRIMARY, &uuid, &handle));
}

// To the service that was added last.
void xs_radio_add_characteristic(xsMachine *the) {
  if (characteristic_count == MAX_CHARACTERISTICS) xsRangeError("too many characteristics");
  ble_uuid_t uuid = register_uuid(the, &xsArg(0));
  uint32_t properties = xsToInteger(xsArg(1));
  // Bluetooth demands that anyone may read a subscription.
  ble_gatts_attr_md_t subscription = {.vloc = BLE_GATTS_VLOC_STACK, .write_perm = permission};
  BLE_GAP_CONN_SEC_MODE_SET_OPEN(&subscription.read_perm);
  ble_gatts_char_md_t declaration = {
      .char_props.read = !!(properties & CAN_READ),
      .char_props.write_wo_resp = !!(properties & CAN_WRITE_WITHOUT_RESPONSE),
      .char_props.write = !!(properties & CAN_WRITE),
      .char_props.notify = !!(properties & CAN_NOTIFY),
      .p_cccd_md = properties & CAN_NOTIFY ? &subscription : NULL,
  };
  ble_gatts_attr_md_t access = {
      .vlen = 1,
      .vloc = BLE_GATTS_VLOC_STACK,
      .rd_auth = !!(properties & CAN_READ),
      .wr_auth = !!(properties & (CAN_WRITE | CAN_WRITE_WITHOUT_RESPONSE)),
  };
  if (access.rd_auth) access.read_perm = permission;
  if (access.wr_auth) access.write_perm = permission;
  ble_gatts_attr_t value = {.p_uuid = &uuid, .p_attr_md = &access, .max_len = MAX_VALUE_BYTES};
  check(
      sd_ble_gatts_characteristic_add(BLE_GATT_HANDLE_INVALID, &declaration, &value, &handles[characteristic_count++]));
}

uint16_t gatt_table_value_handle(xsMachine *the, uint32_t id) {
  if (id >= characteristic_count) xsRangeError("no such characteristic");
  return handles[id].value_handle;
}

int gatt_table_id_of_value(uint16_t handle) {
  for (uint32_t id = 0; id < characteristic_count; id++) {
    if (handles[id].value_handle == handle) return id;
  }
  return NO_CHARACTERISTIC;
}

int gatt_table_id_of_subscription(uint16_t handle) {
  for (uint32_t id = 0; id < characteristic_count; id++) {
    if (handle != BLE_GATT_HANDLE_INVALID && handles[id].cccd_handle == handle) return id;
  }
  return NO_CHARACTERISTIC;
}

static uint32_t clear_subscriptions(void) { return sd_ble_gatts_sys_attr_set(connection_handle, NULL, 0, 0); }

void gatt_table_clear_subscriptions(void) {
  was_restored = false;
  connection_call(clear_subscriptions);
}

// CRC-16/CCITT, starting from 0xFFFF.
static uint16_t checksum(const uint8_t *bytes, uint32_t length) {
  uint16_t sum = 0xFFFF;
  for (uint32_t at = 0; at < length; at++) {
    sum ^= bytes[at] << 8;
    for (int bit = 0; bit < 8; bit++) sum = sum << 1 ^ (sum & 0x8000 ? 0x1021 : 0);
  }
  return sum;
}

// The SoftDevice forbids sd_ble_gatts_value_set on a subscription. So this edits the list of them all, which ends in
// a checksum. The list is fetched each time, and so always matches the table.
static void set_subscriptions(uint32_t ids, bool on) {
  // With room for Service Changed, and for the checksum.
  SystemAttribute list[MAX_CHARACTERISTICS + 2];
  uint8_t *bytes = (uint8_t *)list;
  uint16_t length = sizeof list;
  uint32_t result = sd_ble_gatts_sys_attr_get(connection_handle, bytes, &length, 0);
  if (result != NRF_SUCCESS) return connection_check(result);

  bool has_changed = false;
  for (SystemAttribute *entry = list; entry < list + length / sizeof *list; entry++) {
    int id = gatt_table_id_of_subscription(entry->handle);
    if (id == NO_CHARACTERISTIC || !(ids >> id & 1) || (entry->value & BLE_GATT_HVX_NOTIFICATION) == on) continue;
    entry->value ^= BLE_GATT_HVX_NOTIFICATION;
    has_changed = true;
  }
  if (!has_changed) return;
  uint16_t sum = checksum(bytes, length - sizeof sum);
  memcpy(bytes + length - sizeof sum, &sum, sizeof sum);
  connection_check(sd_ble_gatts_sys_attr_set(connection_handle, bytes, length, 0));
}

// Restoring may have overwritten this change while its event was on the way.
void gatt_table_subscribed(int id, bool on) {
  if (was_restored) set_subscriptions(1 << id, on);
}

void xs_radio_restore_subscriptions(xsMachine *the) {
  if (connection_handle == BLE_CONN_HANDLE_INVALID) return;
  was_restored = true;
  set_subscriptions(xsToInteger(xsArg(0)), true);
}
