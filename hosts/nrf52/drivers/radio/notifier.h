// Notifications: which are in the SoftDevice's queue, and when the firmware may hand over more.
#pragma once

#include "../system/script.h"

// `per_event` is the most in one connection event, or 0 for as many as the link takes.
void notifier_begin(uint32_t per_event);
void notifier_end(void);

void notifier_delivered(uint32_t count);
// The SoftDevice has signalled, so something crossed the link.
void notifier_note_traffic(void);
// An event was about something other than a notification.
void notifier_note_other_packet(void);
// What made the SoftDevice refuse a notification may be over.
void notifier_try_again(void);

// From when a write is held until every event has been fetched again, deliveries are reported late or not at all.
extern bool notifier_is_behind;
void notifier_fall_behind(void);
void notifier_catch_up(void);

// Calls `ready` if that is due.
void notifier_serve(xsMachine *the);
