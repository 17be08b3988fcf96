// Raw flash, written through the SoftDevice, which fits each operation in between radio events.
#pragma once

#include "script.h"

typedef enum { FLASH_NOTHING, FLASH_ERASE, FLASH_WRITE } FlashOperation;

extern FlashOperation flash_wanted;

// Inline, because the event loop asks after every event.
static inline bool flash_is_wanted(void) { return flash_wanted != FLASH_NOTHING; }

// Carries out the operation that the firmware has asked for, and reports its end. The firmware may then want another.
void flash_serve(xsMachine *the);

// The part of flash that a call's first two arguments name: an address and a length.
Bytes flash_range(xsMachine *the);
