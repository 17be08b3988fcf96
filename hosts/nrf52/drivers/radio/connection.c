#include "connection.h"

#include "../system/chip.h"
#include "ble_hci.h"

// At least the number of ConnectionCall functions, since none waits twice.
#define MAX_WAITING_CALLS 16
#define REPEAT_MS 100

xsSlot radio_listener;
uint16_t connection_handle = BLE_CONN_HANDLE_INVALID;

static int8_t power;
static ble_gap_conn_params_t parameters, wanted_parameters;
static ConnectionCall waiting_calls[MAX_WAITING_CALLS];
static uint32_t waiting_count;

static void repeat_calls(xsMachine *the, Timer *timer) { connection_repeat_calls(); }

static Timer repeat = {.ring = repeat_calls};

// The connection is ending, or has ended with its event still unfetched. Or the phone has given up what a call answers.
static bool came_too_late(uint32_t result) {
  return result == BLE_ERROR_INVALID_CONN_HANDLE || result == NRF_ERROR_INVALID_STATE;
}

void connection_disconnect(void) {
  if (connection_handle == BLE_CONN_HANDLE_INVALID) return;
  uint32_t result = sd_ble_gap_disconnect(connection_handle, BLE_HCI_REMOTE_USER_TERMINATED_CONNECTION);
  if (!came_too_late(result)) check(result);
}

void connection_check(uint32_t result) {
  if (result != NRF_SUCCESS && !came_too_late(result)) connection_disconnect();
}

static void withdraw(ConnectionCall call) {
  for (uint32_t at = 0; at < waiting_count; at++) {
    if (waiting_calls[at] == call) waiting_calls[at] = waiting_calls[--waiting_count];
  }
}

void connection_call(ConnectionCall call) {
  if (connection_handle == BLE_CONN_HANDLE_INVALID) return;
  withdraw(call);
  uint32_t result = call();
  if (result != NRF_ERROR_BUSY && result != NRF_ERROR_NO_MEM) return connection_check(result);
  waiting_calls[waiting_count++] = call;
  timer_set(&repeat, TICKS_IN_MS(REPEAT_MS));
}

// From the end of the list, since a call that has to wait again goes there.
void connection_repeat_calls(void) {
  for (uint32_t at = waiting_count; at-- > 0;) connection_call(waiting_calls[at]);
}

// Parameters that the SoftDevice dislikes must not end the link.
static uint32_t ask_for_parameters(void) {
  uint32_t result = sd_ble_gap_conn_param_update(connection_handle, &wanted_parameters);
  return result == NRF_ERROR_INVALID_PARAM ? NRF_SUCCESS : result;
}

static uint32_t apply_power(void) {
  return sd_ble_gap_tx_power_set(BLE_GAP_TX_POWER_ROLE_CONN, connection_handle, power);
}

// With no threshold the SoftDevice keeps the latest sample and sends no event, so this wakes nobody.
static uint32_t sample_strength(void) {
  return sd_ble_gap_rssi_start(connection_handle, BLE_GAP_RSSI_THRESHOLD_INVALID, 0);
}

void connection_set_power(int8_t dbm) {
  power = dbm;
  connection_call(apply_power);
}

// The parameters count in units of 1.25 ms and 10 ms.
Ticks connection_interval(void) { return parameters.max_conn_interval * TICKS_IN_US(1250); }
Ticks connection_timeout(void) { return parameters.conn_sup_timeout * TICKS_IN_MS(10); }

uint16_t connection_event(void) {
  static uint16_t counter;
  // Once the connection has ended this fails, and the number stands still.
  sd_ble_gap_next_conn_evt_counter_get(connection_handle, &counter);
  return counter;
}

static void report_parameters(xsMachine *the, xsIdentifier method, const ble_gap_conn_params_t *granted) {
  parameters = *granted;
  xsResult = xsCall3(radio_listener, method, xsInteger(parameters.max_conn_interval),
                     xsInteger(parameters.slave_latency), xsInteger(parameters.conn_sup_timeout));
}

void connection_begin(xsMachine *the, const ble_gap_evt_t *event) {
  connection_handle = event->conn_handle;
  connection_call(apply_power);
  connection_call(sample_strength);
  report_parameters(the, xsID_connected, &event->params.connected.conn_params);
}

void connection_parameters_changed(xsMachine *the, const ble_gap_conn_params_t *granted) {
  report_parameters(the, xsID_parametersChanged, granted);
}

void connection_end(xsMachine *the) {
  connection_handle = BLE_CONN_HANDLE_INVALID;
  waiting_count = 0;
  xsCall0(radio_listener, xsID_disconnected);
}

void xs_radio_request_parameters(xsMachine *the) {
  xsSlot *wanted = &xsArg(0);
  wanted_parameters = (ble_gap_conn_params_t){
      .min_conn_interval = script_integer(the, wanted, xsID_minInterval),
      .max_conn_interval = script_integer(the, wanted, xsID_maxInterval),
      .slave_latency = script_integer(the, wanted, xsID_latency),
      .conn_sup_timeout = script_integer(the, wanted, xsID_timeout),
  };
  connection_call(ask_for_parameters);
}

void xs_radio_disconnect(xsMachine *the) { connection_disconnect(); }

void xs_radio_rssi(xsMachine *the) {
  int8_t dbm;
  uint8_t channel;
  if (sd_ble_gap_rssi_get(connection_handle, &dbm, &channel) == NRF_SUCCESS) xsResult = xsInteger(dbm);
}
