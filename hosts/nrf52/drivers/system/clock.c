#include "clock.h"

#include "chip.h"
#include "events.h"

#define COUNTER_MASK RTC_COUNTER_COUNTER_Msk
// The RTC may miss a compare value that is nearer than this.
#define NEAREST_TICKS 2
#define MAX_ALARMS 16
// 32.768 with 16 bits after the point, rounded up.
#define TICKS_PER_MS_Q16 2147484u

typedef struct {
  Timer timer;
  xsSlot callback;
} Alarm;

static bool is_running;
static Timer *soonest;
static Alarm alarms[MAX_ALARMS];
static uint32_t alarm_count;

void clock_start(void) {
  CLOCK_RTC->TASKS_STOP = 0; // Until an idle RTC is written to, it may read wrongly (erratum 20).
  CLOCK_RTC->PRESCALER = 0;
  CLOCK_RTC->INTENSET = RTC_INTENSET_COMPARE0_Msk;
  CLOCK_RTC->TASKS_START = 1;
  enable_interrupt(RTC1_IRQn, LOW_PRIORITY);
  is_running = true;
  event_post(EVENT_TIMER);
}

void RTC1_IRQHandler(void) {
  if (take_event(&CLOCK_RTC->EVENTS_COMPARE[0])) event_post(EVENT_TIMER);
}

Ticks clock_now(void) {
  static Ticks now;
  if (!is_running) return 0;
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

void xs_alarm_add(xsMachine *the) {
  if (alarm_count == MAX_ALARMS) xsRangeError("too many alarms");
  Alarm *alarm = &alarms[alarm_count++];
  alarm->timer.ring = ring_alarm;
  script_keep(the, &alarm->callback, xsArg(0));
  xsResult = xsNewHostObject(NULL);
  xsSetHostData(xsResult, alarm);
}

// Whole milliseconds, the usual case, avoid double precision, which this CPU does in software.
static Ticks whole_ticks_in(xsMachine *the, xsSlot *ms) {
  if (xsTypeOf(*ms) == xsIntegerType) {
    int32_t whole = xsToInteger(*ms);
    return whole > 0 ? (Ticks)whole * TICKS_PER_MS_Q16 >> 16 : 0;
  }
  double fraction = xsToNumber(*ms);
  return fraction > 0 ? (Ticks)(fraction * (32768 / 1000.0)) : 0;
}

void xs_alarm_set(xsMachine *the) {
  Ticks ticks = whole_ticks_in(the, &xsArg(0));
  // Two more: one to round up, and one because the present tick is partly over.
  timer_set(xsGetHostData(xsThis), ticks > 0 ? ticks + 2 : 0);
}

void xs_alarm_cancel(xsMachine *the) { timer_cancel(xsGetHostData(xsThis)); }
