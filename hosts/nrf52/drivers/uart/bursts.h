// Finds the ends of bursts and the damaged bytes in what is received. Hardware notes their positions, so it does not
// matter how late the interrupts come.
#pragma once

#include <stdbool.h>
#include <stdint.h>

void bursts_configure(uint32_t gap_us);

// For the wires' interrupts, or under their lock.

// Ends the open burst, if there is one. The next begins `unused` bytes further on.
void bursts_end(uint32_t position, uint32_t unused);
// RTS has changed. While it is high, a pause does not end the burst.
void bursts_suspend(bool suspend);
// The UARTE has reported an error.
void bursts_note_errors(void);
