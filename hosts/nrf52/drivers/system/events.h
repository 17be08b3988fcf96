// Interrupts only raise a flag, so a flood of them is one event and no queue can overflow.
// The loop in main.c lowers it and calls the driver, which does one step of its work and posts again if need be.
#pragma once

#include <stdbool.h>

typedef enum {
  EVENT_RADIO,
  EVENT_UART_RECEIVED,
  EVENT_UART_FENCE,
  EVENT_UART_ACTIVITY,
  EVENT_MANUFACTURE,
  EVENT_TIMER,
  EVENT_COUNT,
} Event;

extern volatile bool events_due[EVENT_COUNT];

static inline void event_post(Event event) { events_due[event] = true; }
