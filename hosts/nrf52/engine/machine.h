// The XS machine that runs the firmware.
#pragma once

#include <stdint.h>

#include "nrf.h"
#include "xs.h"

#define MACHINE_STACK_GUARD 0x5AFE57ACu

// Lies in XS's stack, deeper than the firmware ever goes.
extern uint32_t *machine_stack_guard;

xsMachine *machine_create(void);

// Calls the default export of main.ts.
void machine_run_main(xsMachine *the);

// Restarts the chip if XS's stack has grown too deep. The engine is built without a check of its own.
static inline void machine_check_stack(void) {
  if (*machine_stack_guard != MACHINE_STACK_GUARD) NVIC_SystemReset();
}
