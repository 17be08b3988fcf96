// TX, CTS and BCTS: a queue that EasyDMA sends from. Its UARTE is enabled only while BCTS is active.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// Only while nothing is being sent. `rate` is the register's value.
void transmitter_configure(uint32_t rate, bool flow, bool bcts_active_high);

bool transmitter_is_busy(void);
