// Time, and timers that ring from the event loop. Not for interrupts.
#pragma once

#include "script.h"

// Periods of the 32,768 Hz clock since the start. 64 bits never wrap.
typedef uint64_t Ticks;

#define TICKS_IN_US(us) ((Ticks)(((us)*32768ull + 999999) / 1000000))
#define TICKS_IN_MS(ms) TICKS_IN_US((ms)*1000ull)

typedef struct Timer Timer;
struct Timer {
  void (*ring)(xsMachine *the, Timer *timer);
  Ticks due;
  Timer *next;
};

// Once the 32 kHz clock runs. Timers may be set earlier, but time stands still until then.
void clock_start(void);
void clock_serve(xsMachine *the);

// Counts the wraps of the hardware's 24 bits, so it must run every 512 s. Feeding the watchdog sees to that.
Ticks clock_now(void);

// Replaces an earlier setting.
void timer_set_at(Timer *timer, Ticks due);
static inline void timer_set(Timer *timer, Ticks delay) { timer_set_at(timer, clock_now() + delay); }
void timer_cancel(Timer *timer);
