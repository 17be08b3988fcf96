// WAKEUP and MANUFACTURE, watched by SENSE, which unlike a GPIOTE channel draws no current.
#pragma once

#include "script.h"

// First of all, so that TX idles high and the pull-downs have settled when the firmware looks.
// The callback runs in the pins' interrupt.
void pins_start(void (*wakeup_may_have_changed)(void));

void pins_serve(xsMachine *the);

// Raises the PORT event when WAKEUP leaves the level that it was seen at.
void pins_watch_wakeup(bool is_high);

// Leaves only the pins that end system off.
void pins_prepare_stop(bool wake_on_manufacture);
