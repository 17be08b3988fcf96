// The one connection, and the way to make a SoftDevice call on it.
#pragma once

#include "../system/clock.h"
#include "../system/script.h"
#include "ble.h"

// The firmware's RadioListener.
extern xsSlot radio_listener;

// BLE_CONN_HANDLE_INVALID when there is no connection.
extern uint16_t connection_handle;

// Tells the firmware, and leaves the LinkLimits that it returns in xsResult.
void connection_begin(xsMachine *the, const ble_gap_evt_t *event);
void connection_parameters_changed(xsMachine *the, const ble_gap_conn_params_t *parameters);
void connection_end(xsMachine *the);

void connection_disconnect(void);
void connection_set_power(int8_t dbm);

Ticks connection_interval(void);
Ticks connection_timeout(void);
// A number that changes with each connection event, whether or not a packet gets through.
uint16_t connection_event(void);

// Makes one SoftDevice call on the connection, and returns its result.
typedef uint32_t (*ConnectionCall)(void);

// Makes the call now, and again later for as long as the SoftDevice is busy. Does nothing without a connection.
void connection_call(ConnectionCall call);
void connection_repeat_calls(void);

// For the result of any such call. A phone may be the cause of an error, so it costs the link and not a restart.
void connection_check(uint32_t result);
