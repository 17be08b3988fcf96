// The GATT table that TypeScript hands down. Every read and write of a value asks the firmware first.
#pragma once

#include "../system/script.h"
#include "ble.h"

// The array in which the firmware gets what the phone writes.
void gatt_server_use_buffer(xsMachine *the, xsSlot *array);

uint16_t gatt_server_value_handle(xsMachine *the, uint32_t id);

void gatt_server_written(xsMachine *the, const ble_gatts_evt_write_t *write);
void gatt_server_authorise(xsMachine *the, const ble_gatts_evt_rw_authorize_request_t *request);
void gatt_server_begin_long_write(void);
void gatt_server_forget_long_write(void);
