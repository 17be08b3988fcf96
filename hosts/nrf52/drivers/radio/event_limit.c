// The SoftDevice sends whatever is queued, even during a connection event. So a notification counts against the limit
// until the event in which it left is over: when the link has been quiet for a while, or the next event has begun.
// The SoftDevice could signal the end itself, but only by waking the CPU after every event, idle ones too.
#include "event_limit.h"

#include "../system/events.h"
#include "connection.h"

// The time of two exchanges of small packets, and of four.
#define QUIET_US 2000
#define WHOLE_EVENT_US 4000

static struct {
  uint32_t per_event;
  // How many left in events that are over, and how many will have left once `event` is over too.
  uint32_t gone, going;
  uint16_t event;
  Ticks quiet_at;
  // How many were queued before the latest event began.
  uint32_t in_time;
  // Whether a full event, this one or the one before, had even its last notification acknowledged for no clear reason.
  bool is_prompt, was_prompt;
} limit;

void event_limit_begin(uint32_t per_event) { limit = (typeof(limit)){.per_event = per_event}; }

static bool is_quiet(void) { return !events_due[EVENT_RADIO] && clock_now() >= limit.quiet_at; }

static void close_event(void) {
  limit.gone = limit.going;
  limit.was_prompt = limit.is_prompt;
}

bool event_limit_allows(uint32_t queued) {
  if (limit.going != limit.gone && (is_quiet() || connection_event() != limit.event)) close_event();
  return queued - limit.gone < limit.per_event;
}

Ticks event_limit_next_change(void) { return limit.going != limit.gone ? limit.quiet_at : 0; }

void event_limit_note_queued(uint32_t queued) {
  if (is_quiet()) limit.in_time = queued;
}

static void count_sent(uint32_t sent) {
  if ((int32_t)(sent - limit.going) <= 0) return;
  uint16_t event = connection_event();
  if (limit.going != limit.gone && event != limit.event) close_event();
  limit.going = sent;
  limit.event = event;
}

// An acknowledgement comes in the phone's next packet, and the reply to that packet carries the next notification.
// So an event's last notification has left when the one before it is acknowledged, though its own acknowledgement comes
// only in the next event. This reasoning fails with a stack that acknowledges at once.
void event_limit_note_acknowledged(uint32_t acknowledged, uint32_t queued) {
  bool has_last_left = acknowledged + 1 == queued && limit.in_time == queued && !limit.was_prompt;
  count_sent(acknowledged + has_last_left);
  limit.is_prompt = acknowledged == queued && acknowledged - limit.gone == limit.per_event;
}

void event_limit_note_traffic(void) {
  Ticks quiet_at = clock_now() + TICKS_IN_US(QUIET_US);
  if (quiet_at > limit.quiet_at) limit.quiet_at = quiet_at;
}

// A phone that has more to send prolongs the event, and so acknowledges everything.
void event_limit_note_other_packet(void) { limit.is_prompt = false; }

void event_limit_presume_sent(uint32_t queued) {
  if (queued == limit.going) return;
  count_sent(queued);
  limit.quiet_at = clock_now() + TICKS_IN_US(WHOLE_EVENT_US);
}
