// The GATT table that TypeScript hands down, and the phone's subscriptions in it.
#pragma once

#include "../system/script.h"
#include "ble.h"

#define NO_CHARACTERISTIC (-1)

// The SecurityLevel that the characteristics added from now on demand.
void gatt_table_demand(uint32_t level);

uint16_t gatt_table_value_handle(xsMachine *the, uint32_t id);
// Each returns the id of the characteristic that has this handle, or NO_CHARACTERISTIC.
int gatt_table_id_of_value(uint16_t handle);
int gatt_table_id_of_subscription(uint16_t handle);

// A connection starts with none.
void gatt_table_clear_subscriptions(void);
// The phone has changed one, in the order of the events.
void gatt_table_subscribed(int id, bool on);
