// Enables Nordic's S140 SoftDevice, and sizes it for one link.
#pragma once

#include "ble.h"

#define LINK_CONFIG_TAG 1
#define MAX_MTU 247
#define MAX_CHARACTERISTICS 8
#define MAX_VALUE_BYTES BLE_GATTS_VAR_ATTR_LEN_MAX
// 1 Mbaud fills 9 of the largest packets in 20 ms. A power of two.
#define NOTIFICATION_QUEUE 16
// Unless it is extended, a connection event ends after this long.
#define EVENT_LENGTH_US 7500

// Takes as long as the 32 kHz crystal needs to start: about 250 ms.
void softdevice_start(void);

void softdevice_start_bluetooth(void);
