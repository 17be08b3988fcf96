// Pairing and encryption. The SoftDevice runs the Security Manager's protocol; the firmware decides and keeps the
// bonds.
#pragma once

#include "../system/script.h"
#include "ble.h"

void pairing_begin_connection(const ble_gap_addr_t *phones_address);

// Ignores an event that is not about security.
void pairing_handle_event(xsMachine *the, const ble_evt_t *event);

// Wipes every key, and drops a pairing that is under way.
void pairing_forget(void);
