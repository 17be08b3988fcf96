// Notifications: which are in the SoftDevice's queue, and how many more may follow in this connection event.
#pragma once

#include "../system/script.h"

// For a new link. 0 is as many as the link takes.
void notifier_limit(uint32_t per_event);
void notifier_reset(void);

void notifier_delivered(uint32_t count);
// Something crossed the link, so its connection event may still be going on.
void notifier_note_traffic(void);
// What made the SoftDevice refuse a notification may be over.
void notifier_try_again(void);

// Calls `ready` if that is due.
void notifier_serve(xsMachine *the);
