#include "radio.h"

#include "../system/chip.h"
#include "../system/events.h"
#include "advertiser.h"
#include "connection.h"
#include "gatt_server.h"
#include "gatt_table.h"
#include "link_speed.h"
#include "mtu.h"
#include "notifier.h"
#include "pairing.h"
#include "stack.h"

static union {
  ble_evt_t event;
  uint8_t bytes[BLE_EVT_LEN_MAX(MAX_MTU)];
} fetched;

static bool is_open;
// `fetched` holds a write that the firmware has no room for. While nothing more is fetched, the SoftDevice's own
// buffers fill, and then it takes no more packets from the phone.
static bool is_holding;
static bool may_resume;

static void begin_connection(xsMachine *the, const ble_gap_evt_t *event) {
  advertiser_connected();
  pairing_begin_connection(&event->params.connected.peer_addr);
  connection_begin(the, event);
  xsSlot *limits = &xsResult;
  gatt_table_clear_subscriptions();
  notifier_begin(script_integer(the, limits, xsID_notificationsPerEvent));
  mtu_begin(script_integer(the, limits, xsID_mtu));
  link_speed_begin(script_integer(the, limits, xsID_dataLength), script_integer(the, limits, xsID_phy) == 2);
}

static void end_connection(xsMachine *the) {
  notifier_catch_up();
  mtu_end();
  link_speed_end();
  pairing_forget();
  gatt_server_reset();
  connection_end(the);
  notifier_end();
}

// For the events that are not about data.
static void dispatch_control(xsMachine *the, const ble_evt_t *event) {
  const ble_gap_evt_t *gap = &event->evt.gap_evt;
  switch (event->header.evt_id) {
  case BLE_GAP_EVT_CONNECTED:
    return begin_connection(the, gap);
  case BLE_GAP_EVT_DISCONNECTED:
    return end_connection(the);
  case BLE_GAP_EVT_CONN_PARAM_UPDATE:
    return connection_parameters_changed(the, &gap->params.conn_param_update.conn_params);
  case BLE_GAP_EVT_DATA_LENGTH_UPDATE_REQUEST:
    return link_speed_answer_data_length();
  case BLE_GAP_EVT_PHY_UPDATE_REQUEST:
    return link_speed_answer_phy();
  case BLE_GAP_EVT_PHY_UPDATE:
    return link_speed_phy_settled(gap->params.phy_update.status);
  case BLE_EVT_USER_MEM_REQUEST:
    return gatt_server_begin_long_write();
  case BLE_GATTS_EVT_SYS_ATTR_MISSING:
    return gatt_table_clear_subscriptions();
  // The SoftDevice takes no notification during an exchange of MTUs.
  case BLE_GATTS_EVT_EXCHANGE_MTU_REQUEST:
    mtu_phone_asked(event->evt.gatts_evt.params.exchange_mtu_request.client_rx_mtu);
    return notifier_try_again();
  case BLE_GATTC_EVT_EXCHANGE_MTU_RSP:
    mtu_phone_answered(&event->evt.gattc_evt);
    return notifier_try_again();
  case BLE_GATTC_EVT_TIMEOUT:
  case BLE_GATTS_EVT_TIMEOUT:
    // ATT allows nothing more on such a link.
    return connection_disconnect();
  default:
    return pairing_handle_event(the, event);
  }
}

// Returns false if the event has to wait for `resumeWrites`.
static bool dispatch(xsMachine *the, const ble_evt_t *event) {
  const ble_gatts_evt_t *gatts = &event->evt.gatts_evt;
  if (event->header.evt_id == BLE_GATTS_EVT_HVN_TX_COMPLETE) {
    notifier_delivered(gatts->params.hvn_tx_complete.count);
    return true;
  }
  notifier_note_other_packet();
  if (event->header.evt_id == BLE_GATTS_EVT_WRITE) return gatt_server_written(the, &gatts->params.write);
  if (event->header.evt_id == BLE_GATTS_EVT_RW_AUTHORIZE_REQUEST)
    return gatt_server_authorise(the, &gatts->params.authorize_request);
  dispatch_control(the, event);
  return true;
}

static void take_turn(xsMachine *the, Timer *timer);

static Timer next_turn = {.ring = take_turn};

// While events wait, EVENT_RADIO is left to the SoftDevice's interrupt: it is then the only sign of traffic.
static void ask_for_turn(void) {
  if (notifier_is_behind)
    timer_set(&next_turn, 0);
  else
    event_post(EVENT_RADIO);
}

static void handle_fetched(xsMachine *the) {
  is_holding = !dispatch(the, &fetched.event);
  if (!is_holding) return ask_for_turn();
  mtu_pause_request();
  notifier_fall_behind();
}

static void resume(xsMachine *the) {
  may_resume = false;
  if (gatt_server_offer_again(the)) {
    // What the phone sent after that write comes next.
    if (!gatt_server_has_put_off()) may_resume = true;
  } else if (is_holding) {
    return handle_fetched(the);
  }
  ask_for_turn();
}

static void take_turn(xsMachine *the, Timer *timer) {
  if (mtu_is_unreported) {
    mtu_report(the);
    notifier_try_again();
    return ask_for_turn();
  }
  if (may_resume) return resume(the);
  if (is_holding) return;

  uint16_t length = sizeof fetched;
  uint32_t result = sd_ble_evt_get(fetched.bytes, &length);
  if (result == NRF_SUCCESS) return handle_fetched(the);
  if (result != NRF_ERROR_NOT_FOUND) check(result);
  if (notifier_is_behind) {
    notifier_catch_up();
    mtu_resume_request();
  }
  connection_repeat_calls();
  // Last, so that one call covers all the notifications that have left.
  notifier_serve(the);
}

void radio_serve(xsMachine *the) {
  if (!is_open) return;
  notifier_note_traffic();
  take_turn(the, NULL);
}

void xs_radio_resume_writes(xsMachine *the) {
  may_resume = true;
  ask_for_turn();
}

void xs_radio_open(xsMachine *the) {
  script_keep(the, &radio_listener, xsArg(0));
  gatt_server_start(the, &xsArg(1));
  gatt_table_demand(xsToInteger(xsArg(2)));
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
  connection_set_power(nearest_power(xsToInteger(xsArg(1))));
}
