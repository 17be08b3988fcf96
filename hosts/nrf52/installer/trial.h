// The watchdog under which a new firmware is tried: reload register 0 only, and counting in sleep too.
// It cannot be stopped or changed afterwards, so every firmware must be able to live with it.
#pragma once

#define WATCHDOG_TICKS (8u * 32768u)
