// Raw flash, written through the SoftDevice, which fits each operation in between radio events.
#pragma once

#include "script.h"

// Carries out the operation that the firmware has asked for, if any, and those that its completion asks for.
void flash_finish(xsMachine *the);

bool flash_is_wanted(void);
