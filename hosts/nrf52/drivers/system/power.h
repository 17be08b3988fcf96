// Why the chip started, the watchdog, the supply, restart and system off.
#pragma once

// Before the SoftDevice, which takes over the reset reason. Starts the watchdog.
// `before_stop` is called just before system off.
void power_start(void (*before_stop)(void));

// From now on the event loop feeds the watchdog, so a hang in C or TypeScript restarts the chip.
void watchdog_keep_fed(void);

// For work that may keep the event loop waiting for seconds.
void watchdog_feed(void);

// Returns at once if an interrupt came since the last call, so no event is slept through.
void sleep_until_interrupt(void);
