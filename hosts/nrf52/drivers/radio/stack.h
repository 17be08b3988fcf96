// Enables the SoftDevice's Bluetooth stack, and sizes it for one link.
#pragma once

#include "ble.h"

#define LINK_CONFIG_TAG 1
#define MAX_MTU 247
#define MAX_CHARACTERISTICS 8
#define MAX_VALUE_BYTES BLE_GATTS_VAR_ATTR_LEN_MAX
// 1 Mbaud fills 9 of the largest packets in 20 ms. A power of two.
#define NOTIFICATION_QUEUE 16
// The time that is reserved for a connection event. One that has more to send is extended up to the next.
#define EVENT_LENGTH_US 7500

void stack_start(void);
