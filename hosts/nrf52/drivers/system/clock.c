#include "clock.h"

#include <math.h>

#include "chip.h"
#include "events.h"

#define COUNTER_MASK RTC_COUNTER_COUNTER_Msk
// The RTC may miss a compare value that is nearer than this.
#define NEAREST_TICKS 2
#define MAX_ALARMS 12

typedef struct {
  Timer timer;
  xsSlot callback;
} Alarm;

static Timer *soonest;
static Alarm alarms[MAX_ALARMS];
static uint32_t alarm_count;

void clock_start(void) {
  CLOCK_RTC->PRESCALER = 0;
  CLOCK_RTC->INTENSET = RTC_INTENSET_COMPARE0_Msk;
  CLOCK_RTC->TASKS_START = 1;
  enable_interrupt(RTC1_IRQn, LOW_PRIORITY);
}

void RTC1_IRQHandler(void) {
  if (take_event(&CLOCK_RTC->EVENTS_COMPARE[0])) event_post(EVENT_TIMER);
}

Ticks clock_now(void) {
  static Ticks now;
  return now += (CLOCK_RTC->COUNTER - (uint32_t)now) & COUNTER_MASK;
}

static void wake_for_soonest(void) {
  if (!soonest) return;
  CLOCK_RTC->CC[0] = soonest->due & COUNTER_MASK;
  // Read after the write, which the radio may have delayed. The loop spins through the last ticks.
  if (soonest->due < clock_now() + NEAREST_TICKS) event_post(EVENT_TIMER);
}

static void unlink_timer(Timer *timer) {
  Timer **link = &soonest;
  while (*link && *link != timer) link = &(*link)->next;
  if (*link) *link = timer->next;
}

void timer_set_at(Timer *timer, Ticks due) {
  unlink_timer(timer);
  Timer **link = &soonest;
  while (*link && (*link)->due <= due) link = &(*link)->next;
  timer->due = due;
  timer->next = *link;
  *link = timer;
  wake_for_soonest();
}

void timer_cancel(Timer *timer) {
  bool was_soonest = timer == soonest;
  unlink_timer(timer);
  if (was_soonest) wake_for_soonest();
}

void clock_serve(xsMachine *the) {
  Timer *timer = soonest;
  if (!timer || timer->due > clock_now()) return wake_for_soonest();
  timer_cancel(timer);
  timer->ring(the, timer);
}

static void ring_alarm(xsMachine *the, Timer *timer) { xsCallFunction0(((Alarm *)timer)->callback, xsUndefined); }

static Timer *alarm_at(xsMachine *the, uint32_t index) {
  if (index >= alarm_count) xsRangeError("no such alarm");
  return &alarms[index].timer;
}

void xs_alarm_add(xsMachine *the) {
  if (alarm_count == MAX_ALARMS) xsRangeError("too many alarms");
  alarms[alarm_count].timer.ring = ring_alarm;
  script_keep(the, &alarms[alarm_count].callback, xsArg(0));
  xsResult = xsInteger(alarm_count++);
}

void xs_alarm_set(xsMachine *the) {
  Timer *timer = alarm_at(the, xsToInteger(xsArg(0)));
  double ms = xsToNumber(xsArg(1));
  // One more tick, as the present one is partly over.
  timer_set(timer, ms > 0 ? (Ticks)ceil(ms * (32768 / 1000.0)) + 1 : 0);
}

void xs_alarm_cancel(xsMachine *the) { timer_cancel(alarm_at(the, xsToInteger(xsArg(0)))); }
