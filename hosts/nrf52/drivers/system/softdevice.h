// Nordic's S140 SoftDevice apart from its Bluetooth stack, and the two crystals, which it takes over.
#pragma once

#include <stdbool.h>

// Starts both crystals, and does not wait for them.
void softdevice_prepare(void);

// The first call sleeps until the 32 kHz crystal runs, about 250 ms after `softdevice_prepare`, while interrupts are
// served. Later calls do nothing. No other SoftDevice call may come before it.
void softdevice_start(void);

// The 32 MHz crystal is on from the start, until this first says that it is not wanted.
void softdevice_want_crystal(bool wanted);
