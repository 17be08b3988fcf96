// The phone's reads and writes. Each one of a value is put to the firmware.
#pragma once

#include "../system/script.h"
#include "ble.h"

// `array` is where the firmware gets what the phone writes.
void gatt_server_start(xsMachine *the, xsSlot *array);
// Forgets what the last connection left unfinished.
void gatt_server_reset(void);

// These two return false if the event has to be offered again after `resumeWrites`.
bool gatt_server_written(xsMachine *the, const ble_gatts_evt_write_t *write);
bool gatt_server_authorise(xsMachine *the, const ble_gatts_evt_rw_authorize_request_t *request);

void gatt_server_begin_long_write(void);

// If a write with response was put off, offers it again and returns true.
bool gatt_server_offer_again(xsMachine *the);
bool gatt_server_has_put_off(void);
