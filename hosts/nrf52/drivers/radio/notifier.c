#include "notifier.h"

#include "../system/chip.h"
#include "../system/clock.h"
#include "../system/events.h"
#include "gatt_server.h"
#include "link.h"
#include "radio.h"
#include "stack.h"

// The SoftDevice reports a delivery while its connection event goes on, and would send a successor in the same one.
// It can signal an event's end only by waking the CPU after every one. So under a limit, a delivered notification
// keeps its place until the event must be over: two exchanges' time without traffic, or its whole length.
#define QUIET_US 2000

static struct { uint8_t id, length; } queue[NOTIFICATION_QUEUE];
static uint32_t queued, delivered;

static uint32_t capacity;
static bool is_limited;
static uint32_t places_held;
static Ticks event_over_at, quiet_at;

static bool was_refused, has_progressed;

static void look_again(xsMachine *the, Timer *timer) { event_post(EVENT_RADIO); }

static Timer release = {.ring = look_again};

void notifier_limit(uint32_t per_event) {
  is_limited = per_event > 0;
  capacity = is_limited && per_event < NOTIFICATION_QUEUE ? per_event : NOTIFICATION_QUEUE;
  check(sd_ble_opt_set(BLE_COMMON_OPT_CONN_EVT_EXT, &(ble_opt_t){.common_opt.conn_evt_ext.enable = !is_limited}));
}

void notifier_reset(void) {
  queued = delivered = places_held = capacity = 0;
  was_refused = has_progressed = false;
}

static Ticks release_time(void) { return quiet_at < event_over_at ? quiet_at : event_over_at; }

static void release_places_if_due(void) {
  if (places_held > 0 && clock_now() >= release_time()) places_held = 0;
}

void notifier_note_traffic(void) {
  release_places_if_due();
  if (places_held > 0) quiet_at = clock_now() + TICKS_IN_US(QUIET_US);
}

void notifier_delivered(uint32_t count) {
  delivered += count;
  has_progressed = true;
  if (!is_limited) return;
  if (places_held == 0) {
    Ticks now = clock_now();
    event_over_at = now + TICKS_IN_US(EVENT_LENGTH_US);
    quiet_at = now + TICKS_IN_US(QUIET_US);
  }
  places_held += count;
}

void notifier_try_again(void) { has_progressed = true; }

void notifier_serve(xsMachine *the) {
  if (!was_refused) return;
  release_places_if_due();
  if (places_held > 0) return timer_set_at(&release, release_time());
  if (!has_progressed) return;
  was_refused = false;
  xsCall0(radio_listener, xsID_ready);
}

static bool refuse(void) {
  // Places that are held have yet to be reported as free.
  if (!was_refused) has_progressed = places_held > 0;
  was_refused = true;
  if (places_held > 0) timer_set_at(&release, release_time());
  return false;
}

static bool has_room(void) {
  if (queued - delivered + places_held >= capacity) release_places_if_due();
  return queued - delivered + places_held < capacity;
}

static bool send(uint16_t handle, const uint8_t *bytes, uint16_t length) {
  ble_gatts_hvx_params_t packet = {
      .handle = handle, .type = BLE_GATT_HVX_NOTIFICATION, .p_len = &length, .p_data = bytes};
  uint32_t result = sd_ble_gatts_hvx(link_handle, &packet);
  if (result == NRF_SUCCESS) return true;
  if (result != NRF_ERROR_RESOURCES && result != BLE_ERROR_GATTS_SYS_ATTR_MISSING) link_check(result);
  return false;
}

static bool notify(xsMachine *the) {
  if (link_handle == BLE_CONN_HANDLE_INVALID) return false;
  if (!has_room()) return refuse();

  uint8_t joined[MAX_MTU - 3];
  uint32_t id = xsToInteger(xsArg(0)), start = xsToInteger(xsArg(2)), length = xsToInteger(xsArg(3));
  if (length > sizeof joined) xsRangeError("notification too long");
  Bytes ring = script_ring(the, &xsArg(1), start, length);
  bool wraps = start + length > ring.length;
  if (wraps) copy_between_rings((Bytes){joined, sizeof joined}, 0, ring, start, length);
  if (!send(gatt_server_value_handle(the, id), wraps ? joined : ring.data + start, length)) return refuse();

  queue[queued % NOTIFICATION_QUEUE].id = id;
  queue[queued++ % NOTIFICATION_QUEUE].length = length;
  return true;
}

void xs_radio_notify(xsMachine *the) {
  bool taken = notify(the);
  xsResult = xsBoolean(taken);
}

void xs_radio_drained(xsMachine *the) {
  bool drained = link_handle == BLE_CONN_HANDLE_INVALID || queued == delivered || refuse();
  xsResult = xsBoolean(drained);
}

void xs_radio_unsent(xsMachine *the) {
  uint32_t id = xsToInteger(xsArg(0)), bytes = 0;
  for (uint32_t at = delivered; at != queued; at++) {
    if (queue[at % NOTIFICATION_QUEUE].id == id) bytes += queue[at % NOTIFICATION_QUEUE].length;
  }
  xsResult = xsInteger(bytes);
}
