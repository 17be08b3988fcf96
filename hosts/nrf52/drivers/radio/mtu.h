// The ATT MTU. What the firmware is told never exceeds what the SoftDevice uses.
#pragma once

#include "../system/script.h"
#include "ble.h"

void mtu_begin(uint32_t limit);
void mtu_end(void);

void mtu_phone_asked(uint16_t phones_mtu);
void mtu_phone_answered(const ble_gattc_evt_t *answer);

// While events are not fetched the phone's answer would wait too, and no notification goes during an exchange.
void mtu_pause_request(void);
void mtu_resume_request(void);

// The SoftDevice has called a notification too long, so its MTU is not what it seemed. Goes back to the smallest.
void mtu_fall_back(void);

// Set while the firmware has yet to hear of a change.
extern bool mtu_is_unreported;
void mtu_report(xsMachine *the);
