// The connection: its beginning and end, and the procedures that either side starts on it.
#pragma once

#include "../system/script.h"
#include "ble.h"

// BLE_CONN_HANDLE_INVALID when there is no link.
extern uint16_t link_handle;

void link_begin(xsMachine *the, const ble_gap_evt_t *event);
void link_handle_event(xsMachine *the, const ble_evt_t *event);
void link_set_power(int8_t dbm);

// Makes one SoftDevice call on the link, and returns its result.
typedef uint32_t (*LinkCall)(void);

// Makes the call now, and again later for as long as the SoftDevice is busy. Does nothing without a link.
void link_call(LinkCall call);
void link_repeat_calls(void);

// For the result of any call on the link. A phone may be the cause of an error, so that costs the link and no restart.
void link_check(uint32_t result);
