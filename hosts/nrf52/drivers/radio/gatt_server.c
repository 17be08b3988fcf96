#include "gatt_server.h"

#include "../system/chip.h"
#include "link.h"
#include "notifier.h"
#include "radio.h"
#include "stack.h"

// In a characteristic's declaration.
enum { CAN_READ = 0x02, CAN_WRITE_WITHOUT_RESPONSE = 0x04, CAN_WRITE = 0x08, CAN_NOTIFY = 0x10 };
#define NO_CHARACTERISTIC (-1)

static ble_gatts_char_handles_t handles[MAX_CHARACTERISTICS];
static uint32_t characteristic_count;
static xsSlot write_buffer;

// ATT has one request open at a time. Its answer is kept, as the SoftDevice may be too busy to take it.
static ble_gatts_rw_authorize_reply_params_t answer;
static uint8_t read_value[MAX_VALUE_BYTES];

static struct {
  int id;
  uint16_t length;
  // ATT reports a part in the wrong place only at the end.
  uint16_t status;
  uint8_t bytes[MAX_VALUE_BYTES];
} long_write;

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
  ble_gatts_char_md_t declaration = {.char_props = {
                                         .read = !!(properties & CAN_READ),
                                         .write_wo_resp = !!(properties & CAN_WRITE_WITHOUT_RESPONSE),
                                         .write = !!(properties & CAN_WRITE),
                                         .notify = !!(properties & CAN_NOTIFY),
                                     }};
  ble_gatts_attr_md_t access = {
      .vlen = 1,
      .vloc = BLE_GATTS_VLOC_STACK,
      .rd_auth = !!(properties & CAN_READ),
      .wr_auth = !!(properties & (CAN_WRITE | CAN_WRITE_WITHOUT_RESPONSE)),
  };
  if (access.rd_auth) BLE_GAP_CONN_SEC_MODE_SET_OPEN(&access.read_perm);
  if (access.wr_auth) BLE_GAP_CONN_SEC_MODE_SET_OPEN(&access.write_perm);
  ble_gatts_attr_t value = {.p_uuid = &uuid, .p_attr_md = &access, .max_len = MAX_VALUE_BYTES};
  check(
      sd_ble_gatts_characteristic_add(BLE_GATT_HANDLE_INVALID, &declaration, &value, &handles[characteristic_count++]));
}

void gatt_server_use_buffer(xsMachine *the, xsSlot *array) {
  script_ring(the, array, 0, MAX_VALUE_BYTES);
  script_keep(the, &write_buffer, *array);
}

uint16_t gatt_server_value_handle(xsMachine *the, uint32_t id) {
  if (id >= characteristic_count) xsRangeError("no such characteristic");
  return handles[id].value_handle;
}

static int id_of_value(uint16_t handle) {
  for (uint32_t id = 0; id < characteristic_count; id++) {
    if (handles[id].value_handle == handle) return id;
  }
  return NO_CHARACTERISTIC;
}

static uint16_t status_of(int32_t att_error) {
  return att_error ? BLE_GATT_STATUS_ATTERR_INVALID + att_error : BLE_GATT_STATUS_SUCCESS;
}

static uint32_t send_answer(void) { return sd_ble_gatts_rw_authorize_reply(link_handle, &answer); }

// The SoftDevice insists on a new value for the attribute, but only a read and a part of a long write use it.
static void reply(uint8_t type, uint16_t status, uint16_t offset, const uint8_t *bytes, uint16_t length) {
  answer.type = type;
  answer.params.write = (ble_gatts_authorize_params_t){
      .gatt_status = status, .update = 1, .offset = offset, .len = length, .p_data = bytes};
  link_call(send_answer);
}

static void reply_to_write(uint16_t status) { reply(BLE_GATTS_AUTHORIZE_TYPE_WRITE, status, 0, read_value, 0); }

static uint16_t deliver(xsMachine *the, int id, const uint8_t *bytes, uint32_t length, bool acknowledged) {
  if (id == NO_CHARACTERISTIC) return BLE_GATT_STATUS_ATTERR_WRITE_NOT_PERMITTED;
  memcpy(script_bytes(the, &write_buffer).data, bytes, length);
  xsSlot error =
      xsCall4(radio_listener, xsID_written, xsInteger(id), write_buffer, xsInteger(length), xsBoolean(acknowledged));
  return status_of(xsToInteger(error));
}

// A change of subscription, or a write without response, which the SoftDevice may pass on without asking.
void gatt_server_written(xsMachine *the, const ble_gatts_evt_write_t *write) {
  for (uint32_t id = 0; id < characteristic_count; id++) {
    if (write->handle == handles[id].value_handle) {
      deliver(the, id, write->data, write->len, false);
    } else if (handles[id].cccd_handle && write->handle == handles[id].cccd_handle && write->len > 0) {
      notifier_try_again();
      xsCall2(radio_listener, xsID_subscribed, xsInteger(id), xsBoolean(write->data[0] & BLE_GATT_HVX_NOTIFICATION));
    }
  }
}

// The firmware is asked for every part of a long value, so no part escapes its refusal.
static void answer_read(xsMachine *the, int id) {
  const uint8_t type = BLE_GATTS_AUTHORIZE_TYPE_READ;
  if (id == NO_CHARACTERISTIC) return reply(type, BLE_GATT_STATUS_ATTERR_READ_NOT_PERMITTED, 0, read_value, 0);
  xsResult = xsCall1(radio_listener, xsID_read, xsInteger(id));
  if (xsTypeOf(xsResult) != xsReferenceType) return reply(type, status_of(xsToInteger(xsResult)), 0, read_value, 0);
  Bytes value = script_bytes(the, &xsResult);
  if (value.length > sizeof read_value) xsRangeError("value too long");
  memcpy(read_value, value.data, value.length);
  reply(type, BLE_GATT_STATUS_SUCCESS, 0, read_value, value.length);
}

void gatt_server_forget_long_write(void) {
  long_write.id = NO_CHARACTERISTIC;
  long_write.length = 0;
  long_write.status = BLE_GATT_STATUS_SUCCESS;
}

// With no memory of its own for the parts, the SoftDevice asks about each.
static uint32_t lend_no_memory(void) { return sd_ble_user_mem_reply(link_handle, NULL); }

void gatt_server_begin_long_write(void) { link_call(lend_no_memory); }

static void add_part(int id, const ble_gatts_evt_write_t *part) {
  if (id == NO_CHARACTERISTIC) return reply_to_write(BLE_GATT_STATUS_ATTERR_WRITE_NOT_PERMITTED);
  bool is_second_value = long_write.id != NO_CHARACTERISTIC && long_write.id != id;
  uint32_t end = part->offset + part->len;
  if (is_second_value || end > MAX_VALUE_BYTES) return reply_to_write(BLE_GATT_STATUS_ATTERR_PREPARE_QUEUE_FULL);

  long_write.id = id;
  if (part->offset > long_write.length) long_write.status = BLE_GATT_STATUS_ATTERR_INVALID_OFFSET;
  if (end > long_write.length) long_write.length = end;
  uint8_t *place = memcpy(long_write.bytes + part->offset, part->data, part->len);
  reply(BLE_GATTS_AUTHORIZE_TYPE_WRITE, BLE_GATT_STATUS_SUCCESS, part->offset, place, part->len);
}

static void finish_long_write(xsMachine *the, bool execute) {
  uint16_t status = execute ? long_write.status : BLE_GATT_STATUS_SUCCESS;
  if (execute && status == BLE_GATT_STATUS_SUCCESS && long_write.id != NO_CHARACTERISTIC) {
    status = deliver(the, long_write.id, long_write.bytes, long_write.length, true);
  }
  gatt_server_forget_long_write();
  reply_to_write(status);
}

void gatt_server_authorise(xsMachine *the, const ble_gatts_evt_rw_authorize_request_t *request) {
  if (request->type == BLE_GATTS_AUTHORIZE_TYPE_READ)
    return answer_read(the, id_of_value(request->request.read.handle));

  const ble_gatts_evt_write_t *write = &request->request.write;
  int id = id_of_value(write->handle);
  switch (write->op) {
  case BLE_GATTS_OP_WRITE_REQ:
    return reply_to_write(deliver(the, id, write->data, write->len, true));
  case BLE_GATTS_OP_PREP_WRITE_REQ:
    return add_part(id, write);
  case BLE_GATTS_OP_EXEC_WRITE_REQ_NOW:
  case BLE_GATTS_OP_EXEC_WRITE_REQ_CANCEL:
    return finish_long_write(the, write->op == BLE_GATTS_OP_EXEC_WRITE_REQ_NOW);
  default:
    // No answer reaches the phone, but the link waits for this, so it comes first.
    reply_to_write(BLE_GATT_STATUS_SUCCESS);
    deliver(the, id, write->data, write->len, false);
  }
}
