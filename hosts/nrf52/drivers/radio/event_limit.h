// Keeps the notifications in one connection event under a limit. Counts are totals since the connection began.
#pragma once

#include "../system/clock.h"

void event_limit_begin(uint32_t per_event);

// Whether one more may follow the `queued` so far.
bool event_limit_allows(uint32_t queued);
// When that may next change without a new event of the SoftDevice's, or 0 for never.
Ticks event_limit_next_change(void);

void event_limit_note_queued(uint32_t queued);
void event_limit_note_acknowledged(uint32_t acknowledged, uint32_t queued);
// Something crossed the link, so its connection event may still be going on.
void event_limit_note_traffic(void);
// It was something other than an acknowledgement.
void event_limit_note_other_packet(void);

// In place of acknowledgements: a connection event has just begun, which is taken to carry all that is queued.
void event_limit_presume_sent(uint32_t queued);
