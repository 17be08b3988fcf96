#include "link.h"

#include "../system/chip.h"
#include "../system/clock.h"
#include "ble_hci.h"
#include "notifier.h"
#include "radio.h"
#include "stack.h"

// At least the number of LinkCall functions, since none waits twice.
#define MAX_WAITING_CALLS 16
#define REPEAT_MS 100
#define DEFAULT_DATA_LENGTH 27

uint16_t link_handle = BLE_CONN_HANDLE_INVALID;

static struct {
  uint16_t mtu, data_length;
  uint8_t phys;
} limits;
static uint16_t mtu;
static int8_t power;
static ble_gap_conn_params_t wanted_parameters;
static LinkCall waiting_calls[MAX_WAITING_CALLS];
static uint32_t waiting_count;

static void repeat_calls(xsMachine *the, Timer *timer) { link_repeat_calls(); }

static Timer repeat = {.ring = repeat_calls};

// A link that is ending, or has ended with its event still unfetched.
static bool link_is_gone(uint32_t result) {
  return result == BLE_ERROR_INVALID_CONN_HANDLE || result == NRF_ERROR_INVALID_STATE;
}

static void disconnect(void) {
  if (link_handle == BLE_CONN_HANDLE_INVALID) return;
  uint32_t result = sd_ble_gap_disconnect(link_handle, BLE_HCI_REMOTE_USER_TERMINATED_CONNECTION);
  if (!link_is_gone(result)) check(result);
}

void link_check(uint32_t result) {
  if (result != NRF_SUCCESS && !link_is_gone(result)) disconnect();
}

static void withdraw(LinkCall call) {
  for (uint32_t at = 0; at < waiting_count; at++) {
    if (waiting_calls[at] == call) waiting_calls[at] = waiting_calls[--waiting_count];
  }
}

void link_call(LinkCall call) {
  if (link_handle == BLE_CONN_HANDLE_INVALID) return;
  withdraw(call);
  uint32_t result = call();
  if (result != NRF_ERROR_BUSY && result != NRF_ERROR_NO_MEM) return link_check(result);
  waiting_calls[waiting_count++] = call;
  timer_set(&repeat, TICKS_IN_MS(REPEAT_MS));
}

// From the end, since a call that has to wait on goes there.
void link_repeat_calls(void) {
  for (uint32_t at = waiting_count; at-- > 0;) link_call(waiting_calls[at]);
}

// Each of the next two starts its procedure, or answers the phone's.

static uint32_t offer_data_length(void) {
  ble_gap_data_length_params_t lengths = {.max_tx_octets = limits.data_length, .max_rx_octets = limits.data_length};
  uint32_t result = sd_ble_gap_data_length_update(link_handle, &lengths, NULL);
  if (result != NRF_ERROR_RESOURCES) return result;
  // The longest that fit in a connection event, then.
  return sd_ble_gap_data_length_update(link_handle, NULL, NULL);
}

static uint32_t offer_phys(void) {
  return sd_ble_gap_phy_update(link_handle, &(ble_gap_phys_t){.tx_phys = limits.phys, .rx_phys = limits.phys});
}

static uint32_t ask_for_mtu(void) { return sd_ble_gattc_exchange_mtu_request(link_handle, limits.mtu); }

static uint32_t answer_mtu(void) { return sd_ble_gatts_exchange_mtu_reply(link_handle, limits.mtu); }

// A refusal must never end the link.
static uint32_t ask_for_parameters(void) {
  uint32_t result = sd_ble_gap_conn_param_update(link_handle, &wanted_parameters);
  return result == NRF_ERROR_INVALID_PARAM ? NRF_SUCCESS : result;
}

static uint32_t apply_power(void) { return sd_ble_gap_tx_power_set(BLE_GAP_TX_POWER_ROLE_CONN, link_handle, power); }

static uint32_t clear_subscriptions(void) { return sd_ble_gatts_sys_attr_set(link_handle, NULL, 0, 0); }

static uint32_t refuse_pairing(void) {
  return sd_ble_gap_sec_params_reply(link_handle, BLE_GAP_SEC_STATUS_PAIRING_NOT_SUPP, NULL, NULL);
}

// For a phone that was bonded with an earlier owner of this address.
static uint32_t deny_having_keys(void) { return sd_ble_gap_sec_info_reply(link_handle, NULL, NULL, NULL); }

void link_set_power(int8_t dbm) {
  power = dbm;
  link_call(apply_power);
}

static xsSlot report_parameters(xsMachine *the, xsIdentifier method, const ble_gap_conn_params_t *parameters) {
  return xsCall3(radio_listener, method, xsInteger(parameters->max_conn_interval), xsInteger(parameters->slave_latency),
                 xsInteger(parameters->conn_sup_timeout));
}

static void adopt_limits(xsMachine *the, xsSlot *wanted) {
  limits.mtu = script_integer(the, wanted, xsID_mtu);
  if (limits.mtu > MAX_MTU) limits.mtu = MAX_MTU;
  limits.data_length = script_integer(the, wanted, xsID_dataLength);
  limits.phys = BLE_GAP_PHY_1MBPS | (script_integer(the, wanted, xsID_phy) == 2 ? BLE_GAP_PHY_2MBPS : 0);
  notifier_limit(script_integer(the, wanted, xsID_notificationsPerEvent));
}

void link_begin(xsMachine *the, const ble_gap_evt_t *event) {
  link_handle = event->conn_handle;
  mtu = BLE_GATT_ATT_MTU_DEFAULT;
  link_call(clear_subscriptions);
  link_call(apply_power);
  xsResult = report_parameters(the, xsID_connected, &event->params.connected.conn_params);
  adopt_limits(the, &xsResult);

  // Many phones never ask. If this one does, the two requests settle as one.
  if (limits.mtu > BLE_GATT_ATT_MTU_DEFAULT) link_call(ask_for_mtu);
  if (limits.data_length > DEFAULT_DATA_LENGTH) link_call(offer_data_length);
  if (limits.phys != BLE_GAP_PHY_1MBPS) link_call(offer_phys);
}

static void end(xsMachine *the) {
  link_handle = BLE_CONN_HANDLE_INVALID;
  waiting_count = 0;
  xsCall0(radio_listener, xsID_disconnected);
  notifier_reset();
}

static void agree_mtu(xsMachine *the, uint16_t phones_mtu) {
  // The SoftDevice takes no notification during an exchange.
  notifier_try_again();
  uint16_t agreed = phones_mtu < limits.mtu ? phones_mtu : limits.mtu;
  if (agreed < BLE_GATT_ATT_MTU_DEFAULT || agreed == mtu) return;
  mtu = agreed;
  xsCall1(radio_listener, xsID_mtuChanged, xsInteger(mtu));
}

void link_handle_event(xsMachine *the, const ble_evt_t *event) {
  switch (event->header.evt_id) {
  case BLE_GAP_EVT_DISCONNECTED:
    return end(the);
  case BLE_GAP_EVT_CONN_PARAM_UPDATE:
    report_parameters(the, xsID_parametersChanged, &event->evt.gap_evt.params.conn_param_update.conn_params);
    return;
  case BLE_GAP_EVT_DATA_LENGTH_UPDATE_REQUEST:
    return link_call(offer_data_length);
  case BLE_GAP_EVT_PHY_UPDATE_REQUEST:
    return link_call(offer_phys);
  case BLE_GAP_EVT_SEC_PARAMS_REQUEST:
    return link_call(refuse_pairing);
  case BLE_GAP_EVT_SEC_INFO_REQUEST:
    return link_call(deny_having_keys);
  case BLE_GATTS_EVT_SYS_ATTR_MISSING:
    return link_call(clear_subscriptions);
  case BLE_GATTS_EVT_EXCHANGE_MTU_REQUEST:
    link_call(answer_mtu);
    return agree_mtu(the, event->evt.gatts_evt.params.exchange_mtu_request.client_rx_mtu);
  case BLE_GATTC_EVT_EXCHANGE_MTU_RSP: {
    const ble_gattc_evt_t *answer = &event->evt.gattc_evt;
    bool is_refusal = answer->gatt_status != BLE_GATT_STATUS_SUCCESS;
    return agree_mtu(the, is_refusal ? mtu : answer->params.exchange_mtu_rsp.server_rx_mtu);
  }
  case BLE_GATTC_EVT_TIMEOUT:
  case BLE_GATTS_EVT_TIMEOUT:
    // ATT allows nothing more on such a link.
    return disconnect();
  }
}

void xs_radio_request_parameters(xsMachine *the) {
  xsSlot *parameters = &xsArg(0);
  wanted_parameters = (ble_gap_conn_params_t){
      .min_conn_interval = script_integer(the, parameters, xsID_minInterval),
      .max_conn_interval = script_integer(the, parameters, xsID_maxInterval),
      .slave_latency = script_integer(the, parameters, xsID_latency),
      .conn_sup_timeout = script_integer(the, parameters, xsID_timeout),
  };
  link_call(ask_for_parameters);
}

void xs_radio_disconnect(xsMachine *the) { disconnect(); }
