#include "gatt_server.h"

#include "connection.h"
#include "gatt_table.h"
#include "notifier.h"
#include "stack.h"

// As in modules/board.ts.
#define WRITE_LATER (-1)

typedef struct {
  int id;
  uint16_t length;
  uint8_t bytes[MAX_VALUE_BYTES];
} Write;

// The listener's `written` is looked up once, since it runs for every packet.
static xsSlot written, write_buffer;

// ATT has one request open at a time. Its answer is kept, as the SoftDevice may be too busy to take it.
static ble_gatts_rw_authorize_reply_params_t answer;
static uint8_t read_value[MAX_VALUE_BYTES];

// A write with response that the firmware has put off, and the parts of a long write so far.
static Write unanswered, long_write;
// ATT reports a part in the wrong place only at the end.
static uint16_t long_write_status;

void gatt_server_start(xsMachine *the, xsSlot *array) {
  script_ring(the, array, 0, MAX_VALUE_BYTES);
  script_keep(the, &write_buffer, *array);
  script_keep(the, &written, xsGet(radio_listener, xsID_written));
  gatt_server_reset();
}

static void forget_long_write(void) {
  long_write.id = NO_CHARACTERISTIC;
  long_write.length = 0;
  long_write_status = BLE_GATT_STATUS_SUCCESS;
}

void gatt_server_reset(void) {
  unanswered.id = NO_CHARACTERISTIC;
  forget_long_write();
}

static uint16_t status_of(int32_t att_error) {
  return att_error ? BLE_GATT_STATUS_ATTERR_INVALID + att_error : BLE_GATT_STATUS_SUCCESS;
}

// A SoftDevice may know only the older ATT errors. It then gets the first of those that are left to applications.
static uint32_t send_answer(void) {
  uint32_t result = sd_ble_gatts_rw_authorize_reply(connection_handle, &answer);
  if (result != NRF_ERROR_INVALID_PARAM || answer.params.write.gatt_status == BLE_GATT_STATUS_SUCCESS) return result;
  answer.params.write.gatt_status = BLE_GATT_STATUS_ATTERR_APP_BEGIN;
  return sd_ble_gatts_rw_authorize_reply(connection_handle, &answer);
}

// The SoftDevice insists on a new value for the attribute, but only a read and a part of a long write use it.
static void reply(uint8_t type, uint16_t status, uint16_t offset, const uint8_t *bytes, uint16_t length) {
  answer.type = type;
  answer.params.write = (ble_gatts_authorize_params_t){
      .gatt_status = status, .update = 1, .offset = offset, .len = length, .p_data = bytes};
  connection_call(send_answer);
}

static void reply_to_write(uint16_t status) { reply(BLE_GATTS_AUTHORIZE_TYPE_WRITE, status, 0, read_value, 0); }

// Returns 0, an ATT error or WRITE_LATER.
static int32_t offer(xsMachine *the, int id, const uint8_t *bytes, uint32_t length, bool acknowledged) {
  memcpy(script_bytes(the, &write_buffer).data, bytes, length);
  return xsToInteger(xsCallFunction4(written, radio_listener, xsInteger(id), write_buffer, xsInteger(length),
                                     xsBoolean(acknowledged)));
}

bool gatt_server_has_put_off(void) { return unanswered.id != NO_CHARACTERISTIC; }

bool gatt_server_offer_again(xsMachine *the) {
  if (!gatt_server_has_put_off()) return false;
  int32_t outcome = offer(the, unanswered.id, unanswered.bytes, unanswered.length, true);
  if (outcome != WRITE_LATER) {
    unanswered.id = NO_CHARACTERISTIC;
    reply_to_write(status_of(outcome));
  }
  return true;
}

// One that is put off is copied, so that events can still be fetched: the phone itself waits for the answer.
static void answer_write(xsMachine *the, int id, const uint8_t *bytes, uint32_t length) {
  if (id == NO_CHARACTERISTIC) return reply_to_write(BLE_GATT_STATUS_ATTERR_WRITE_NOT_PERMITTED);
  int32_t outcome = offer(the, id, bytes, length, true);
  if (outcome != WRITE_LATER) return reply_to_write(status_of(outcome));
  unanswered.id = id;
  unanswered.length = length;
  memcpy(unanswered.bytes, bytes, length);
}

// A write without response, or a change of subscription.
bool gatt_server_written(xsMachine *the, const ble_gatts_evt_write_t *write) {
  if (gatt_server_has_put_off()) return false;
  int id = gatt_table_id_of_value(write->handle);
  if (id != NO_CHARACTERISTIC) return offer(the, id, write->data, write->len, false) != WRITE_LATER;

  id = gatt_table_id_of_subscription(write->handle);
  if (id == NO_CHARACTERISTIC || write->len == 0) return true;
  bool on = write->data[0] & BLE_GATT_HVX_NOTIFICATION;
  gatt_table_subscribed(id, on);
  notifier_try_again();
  xsCall2(radio_listener, xsID_subscribed, xsInteger(id), xsBoolean(on));
  return true;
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

// With no memory of its own for the parts, the SoftDevice asks about each.
static uint32_t lend_no_memory(void) { return sd_ble_user_mem_reply(connection_handle, NULL); }

void gatt_server_begin_long_write(void) { connection_call(lend_no_memory); }

static void add_part(int id, const ble_gatts_evt_write_t *part) {
  if (id == NO_CHARACTERISTIC) return reply_to_write(BLE_GATT_STATUS_ATTERR_WRITE_NOT_PERMITTED);
  bool is_second_value = long_write.id != NO_CHARACTERISTIC && long_write.id != id;
  uint32_t end = part->offset + part->len;
  if (is_second_value || end > MAX_VALUE_BYTES) return reply_to_write(BLE_GATT_STATUS_ATTERR_PREPARE_QUEUE_FULL);

  long_write.id = id;
  if (part->offset > long_write.length) long_write_status = BLE_GATT_STATUS_ATTERR_INVALID_OFFSET;
  if (end > long_write.length) long_write.length = end;
  uint8_t *place = memcpy(long_write.bytes + part->offset, part->data, part->len);
  reply(BLE_GATTS_AUTHORIZE_TYPE_WRITE, BLE_GATT_STATUS_SUCCESS, part->offset, place, part->len);
}

static void finish_long_write(xsMachine *the, bool execute) {
  uint16_t status = execute ? long_write_status : BLE_GATT_STATUS_SUCCESS;
  bool is_whole = execute && status == BLE_GATT_STATUS_SUCCESS && long_write.id != NO_CHARACTERISTIC;
  if (is_whole)
    answer_write(the, long_write.id, long_write.bytes, long_write.length);
  else
    reply_to_write(status);
  forget_long_write();
}

bool gatt_server_authorise(xsMachine *the, const ble_gatts_evt_rw_authorize_request_t *request) {
  if (gatt_server_has_put_off()) return false;
  if (request->type == BLE_GATTS_AUTHORIZE_TYPE_READ) {
    answer_read(the, gatt_table_id_of_value(request->request.read.handle));
    return true;
  }

  const ble_gatts_evt_write_t *write = &request->request.write;
  int id = gatt_table_id_of_value(write->handle);
  switch (write->op) {
  case BLE_GATTS_OP_WRITE_REQ:
    answer_write(the, id, write->data, write->len);
    break;
  case BLE_GATTS_OP_PREP_WRITE_REQ:
    add_part(id, write);
    break;
  case BLE_GATTS_OP_EXEC_WRITE_REQ_NOW:
  case BLE_GATTS_OP_EXEC_WRITE_REQ_CANCEL:
    finish_long_write(the, write->op == BLE_GATTS_OP_EXEC_WRITE_REQ_NOW);
    break;
  default:
    // A write without response, should the SoftDevice ask about one. It waits for an answer that the phone never sees.
    if (!gatt_server_written(the, write)) return false;
    reply_to_write(BLE_GATT_STATUS_SUCCESS);
  }
  return true;
}
