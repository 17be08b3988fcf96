#include "radio.h"

#include "../system/chip.h"
#include "../system/events.h"
#include "advertiser.h"
#include "gatt_server.h"
#include "link.h"
#include "notifier.h"
#include "stack.h"

xsSlot radio_listener;
static bool is_open;

static void dispatch(xsMachine *the, const ble_evt_t *event) {
  const ble_gatts_evt_t *gatts = &event->evt.gatts_evt;
  switch (event->header.evt_id) {
  case BLE_GATTS_EVT_HVN_TX_COMPLETE:
    return notifier_delivered(gatts->params.hvn_tx_complete.count);
  case BLE_GATTS_EVT_WRITE:
    return gatt_server_written(the, &gatts->params.write);
  case BLE_GATTS_EVT_RW_AUTHORIZE_REQUEST:
    return gatt_server_authorise(the, &gatts->params.authorize_request);
  case BLE_EVT_USER_MEM_REQUEST:
    return gatt_server_begin_long_write();
  case BLE_GAP_EVT_CONNECTED:
    advertiser_connected();
    gatt_server_forget_long_write();
    return link_begin(the, &event->evt.gap_evt);
  default:
    return link_handle_event(the, event);
  }
}

void radio_serve(xsMachine *the) {
  static union {
    ble_evt_t event;
    uint8_t bytes[BLE_EVT_LEN_MAX(MAX_MTU)];
  } buffer;
  if (!is_open) return;

  uint16_t length = sizeof buffer;
  uint32_t result = sd_ble_evt_get(buffer.bytes, &length);
  if (result == NRF_ERROR_NOT_FOUND) {
    link_repeat_calls();
    // Last, so that one call covers all the notifications that have left.
    return notifier_serve(the);
  }
  check(result);
  event_post(EVENT_RADIO);
  notifier_note_traffic();
  dispatch(the, &buffer.event);
}

void xs_radio_open(xsMachine *the) {
  script_keep(the, &radio_listener, xsArg(0));
  gatt_server_use_buffer(the, &xsArg(1));
  stack_start();
  is_open = true;
}

void xs_radio_set_name(xsMachine *the) {
  ble_gap_conn_sec_mode_t writing;
  BLE_GAP_CONN_SEC_MODE_SET_NO_ACCESS(&writing);
  const char *name = xsToString(xsArg(0));
  check(sd_ble_gap_device_name_set(&writing, (const uint8_t *)name, strlen(name)));
}

// Of two that are equally near, the weaker.
static int8_t nearest_power(int32_t dbm) {
  static const int8_t levels[] = {-40, -20, -16, -12, -8, -4, 0, 2, 3, 4, 5, 6, 7, 8};
  int8_t nearest = levels[0];
  for (uint32_t at = 1; at < sizeof levels; at++) {
    if (abs(levels[at] - dbm) < abs(nearest - dbm)) nearest = levels[at];
  }
  return nearest;
}

void xs_radio_set_power(xsMachine *the) {
  advertiser_set_power(nearest_power(xsToInteger(xsArg(0))));
  link_set_power(nearest_power(xsToInteger(xsArg(1))));
}
