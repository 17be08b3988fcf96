#include "notifier.h"

#include "../system/events.h"
#include "connection.h"
#include "event_limit.h"
#include "gatt_table.h"
#include "mtu.h"
#include "stack.h"

#define POLL_US 2000
// The longest notification, in the shortest packets and one to an event, is acknowledged within this many events.
#define SILENT_EVENTS 12

bool notifier_is_behind;

static struct { uint8_t id, length; } queue[NOTIFICATION_QUEUE];
// Totals since the connection began.
static uint32_t queued, delivered;
static bool is_limited, was_refused, has_progressed;

// What stands in for deliveries while it is behind.
static struct {
  uint32_t delivered;
  // The connection event at the last look, and when a notification was last queued.
  uint16_t event, queued_in;
  bool has_signalled;
  // When the SoftDevice last signalled, and when it last signalled or took a notification.
  Ticks signalled_at, active_at;
} guess;

static void look_again(xsMachine *the, Timer *timer) { notifier_serve(the); }

static Timer next_look = {.ring = look_again};

void notifier_begin(uint32_t per_event) {
  is_limited = per_event > 0;
  event_limit_begin(per_event);
}

void notifier_end(void) {
  queued = delivered = 0;
  is_limited = was_refused = has_progressed = false;
}

void notifier_note_traffic(void) {
  if (is_limited) event_limit_note_traffic();
  if (!notifier_is_behind) return;
  guess.has_signalled = true;
  guess.signalled_at = guess.active_at = clock_now();
}

void notifier_note_other_packet(void) { event_limit_note_other_packet(); }

void notifier_delivered(uint32_t count) {
  delivered += count < queued - delivered ? count : queued - delivered;
  has_progressed = true;
  if (is_limited) event_limit_note_acknowledged(delivered, queued);
}

void notifier_try_again(void) { has_progressed = true; }

static void schedule_look(void) {
  Ticks due = notifier_is_behind ? clock_now() + TICKS_IN_US(POLL_US) : event_limit_next_change();
  if (due) timer_set_at(&next_look, due);
}

void notifier_fall_behind(void) {
  if (notifier_is_behind) return;
  notifier_is_behind = true;
  guess.delivered = delivered;
  guess.event = guess.queued_in = connection_event();
  guess.has_signalled = false;
  guess.signalled_at = guess.active_at = clock_now();
  if (was_refused) schedule_look();
}

void notifier_catch_up(void) {
  notifier_is_behind = false;
  // The SoftDevice reports deliveries in 8 bits, which a long wait may have overflowed.
  if (queued - delivered > NOTIFICATION_QUEUE) notifier_delivered(queued - delivered);
}

// Without deliveries, each new connection event is progress. Under a limit that is not enough: while the phone is out
// of reach, notifications would pile up and then leave together. So the SoftDevice must have signalled as well,
// unless the link has outlived its timeout without that, which shows that no signal is to be expected.
static void guess_progress(void) {
  uint16_t event = connection_event();
  if (event != guess.event) has_progressed = true;
  guess.event = event;
  bool is_flowing = guess.has_signalled || clock_now() - guess.signalled_at > connection_timeout();
  if (is_limited && is_flowing && event != guess.queued_in) event_limit_presume_sent(queued);
}

// How many the phone has yet to get.
static uint32_t outstanding(void) {
  uint32_t count = queued - delivered;
  if (!notifier_is_behind) return count;
  if (clock_now() - guess.active_at >= SILENT_EVENTS * connection_interval()) guess.delivered = queued;
  if (count > queued - guess.delivered) count = queued - guess.delivered;
  return count < NOTIFICATION_QUEUE ? count : NOTIFICATION_QUEUE;
}

// A call of `ready` is slow, so it waits until several notifications fit: for the end of the connection event under a
// limit, and otherwise until half of the queue is free. The other half keeps the link busy meanwhile.
static bool is_worth_refilling(void) {
  if (is_limited) return event_limit_allows(queued);
  return notifier_is_behind || queued - delivered <= NOTIFICATION_QUEUE / 2;
}

void notifier_serve(xsMachine *the) {
  if (!was_refused) return;
  if (notifier_is_behind) guess_progress();
  if (!is_worth_refilling() || !has_progressed || mtu_is_unreported) return schedule_look();
  was_refused = false;
  xsCall0(radio_listener, xsID_ready);
}

// `is_for_limit` if room may come with no further delivery.
static bool refuse(bool is_for_limit) {
  has_progressed = is_for_limit || (was_refused && has_progressed);
  was_refused = true;
  schedule_look();
  return false;
}

static void note_queued(uint32_t id, uint32_t length) {
  queue[queued % NOTIFICATION_QUEUE].id = id;
  queue[queued++ % NOTIFICATION_QUEUE].length = length;
  if (notifier_is_behind) {
    guess.queued_in = connection_event();
    guess.has_signalled = false;
    guess.active_at = clock_now();
  } else if (is_limited) {
    event_limit_note_queued(queued);
  }
}

// The firmware gets a smaller MTU, and cuts its data anew. If it has the smallest already, this can never be sent,
// and must not block what follows. Returns whether to call it taken.
static bool give_way_to_size_error(void) {
  mtu_fall_back();
  if (!mtu_is_unreported) return true;
  event_post(EVENT_RADIO);
  return refuse(false);
}

static bool notify(xsMachine *the) {
  if (connection_handle == BLE_CONN_HANDLE_INVALID) return false;
  if (is_limited && !event_limit_allows(queued)) return refuse(true);
  if (queued - delivered >= NOTIFICATION_QUEUE && !notifier_is_behind) return refuse(false);

  uint8_t joined[MAX_MTU - 3];
  uint32_t id = xsToInteger(xsArg(0)), start = xsToInteger(xsArg(2)), length = xsToInteger(xsArg(3));
  if (length > sizeof joined) xsRangeError("notification too long");
  Bytes ring = script_ring(the, &xsArg(1), start, length);
  bool wraps = start + length > ring.length;
  if (wraps) copy_between_rings((Bytes){joined, sizeof joined}, 0, ring, start, length);
  ble_gatts_hvx_params_t packet = {
      .handle = gatt_table_value_handle(the, id),
      .type = BLE_GATT_HVX_NOTIFICATION,
      .p_len = &(uint16_t){length},
      .p_data = wraps ? joined : ring.data + start,
  };

  uint32_t result = sd_ble_gatts_hvx(connection_handle, &packet);
  if (result == NRF_SUCCESS) {
    note_queued(id, length);
    return true;
  }
  if (result == NRF_ERROR_DATA_SIZE) return give_way_to_size_error();
  if (result != NRF_ERROR_RESOURCES && result != BLE_ERROR_GATTS_SYS_ATTR_MISSING) connection_check(result);
  return refuse(false);
}

void xs_radio_notify(xsMachine *the) {
  bool taken = notify(the);
  xsResult = xsBoolean(taken);
}

void xs_radio_drained(xsMachine *the) {
  bool drained = connection_handle == BLE_CONN_HANDLE_INVALID || outstanding() == 0 || refuse(false);
  xsResult = xsBoolean(drained);
}

void xs_radio_unsent(xsMachine *the) {
  uint32_t id = xsToInteger(xsArg(0)), bytes = 0;
  for (uint32_t at = queued - outstanding(); at != queued; at++) {
    if (queue[at % NOTIFICATION_QUEUE].id == id) bytes += queue[at % NOTIFICATION_QUEUE].length;
  }
  xsResult = xsInteger(bytes);
}
