#include "backlog.h"

#include "../system/chip.h"
#include "../system/events.h"
#include "../system/flash.h"
#include "../system/text.h"
#include "receiver.h"

// As UART_BACKLOG_BYTES.
#define MAX_OFFER_BYTES 16384u
// What EasyDMA may add at 1 Mbaud while the firmware works on an offer.
#define OVERWRITE_MARGIN_BYTES 4096u
// Leaves room for a page erase at 1 Mbaud, in which RTS cannot rise.
#define RTS_BYTES 4096u
// More than the bursts of one page erase. A power of two.
#define MAX_MARKS 128u
#define MAX_TEXT_BYTES 80u

static xsSlot *listener;
static Mark marks[MAX_MARKS];
static volatile uint32_t marks_added, marks_done;
// The next byte for the firmware, and the end of those on offer.
static uint32_t taken, offer_end;
static uint32_t chunk_bytes = 1;

// With no room left, two bursts become one; but bytes between two faults have to count as damaged too.
static Mark merged(Mark earlier, Mark later) {
  if (later.damaged == 0) later.ends_burst = true;
  if (earlier.damaged == 0 && earlier.unused == 0) return later;
  later.damaged += earlier.damaged + (later.position - earlier.position - earlier.unused);
  later.unused += later.position - earlier.position;
  later.position = earlier.position;
  return later;
}

void backlog_mark(Mark mark) {
  if (marks_added - marks_done == MAX_MARKS) mark = merged(marks[--marks_added % MAX_MARKS], mark);
  marks[marks_added++ % MAX_MARKS] = mark;
  event_post(EVENT_UART_RECEIVED);
}

// Posts the event again if more is due already.
static void watch_for_more(void) {
  lock_wires();
  events_due[EVENT_UART_RECEIVED] = marks_added != marks_done;
  receiver_watch(taken + chunk_bytes, taken + RTS_BYTES);
  unlock_wires();
}

static void report_dropped(xsMachine *the, uint32_t count, const char *cause) {
  xsCall2(*listener, xsID_dropped, xsInteger(count), xsString(cause));
}

// Returns false if a flash operation broke the offer off.
static bool offer(xsMachine *the, uint32_t length, bool ends_burst) {
  offer_end = taken + length;
  xsCall2(*listener, xsID_received, xsInteger(length), xsBoolean(ends_burst));
  bool is_over = !flash_is_wanted() || (taken == offer_end && !ends_burst);
  if (is_over && taken != offer_end) xsUnknownError("offered bytes were left");
  offer_end = taken;
  return is_over;
}

static void pass_mark(const Mark *mark) {
  offer_end = taken += mark->unused;
  marks_done++;
}

// Takes one step towards the mark, or past it.
static void serve_mark(xsMachine *the, Mark *mark) {
  uint32_t length = mark->position - taken;
  if (mark->damaged == 0) {
    if ((length == 0 && !mark->ends_burst) || offer(the, length, mark->ends_burst)) pass_mark(mark);
  } else if (length > 0) {
    offer(the, length, false);
  } else {
    report_dropped(the, mark->damaged, "framing");
    mark->damaged = 0;
  }
}

// How many of the next `length` bytes are too old to keep, with `waiting` in the ring in all.
static uint32_t overrun_of(uint32_t length, uint32_t waiting) {
  const uint32_t safe = RECEIVER_RING_BYTES - OVERWRITE_MARGIN_BYTES;
  uint32_t kept = length < MAX_OFFER_BYTES ? length : MAX_OFFER_BYTES;
  uint32_t later = waiting - length;
  if (later + kept > safe) kept = later < safe ? safe - later : 0;
  return length - kept;
}

void backlog_serve(xsMachine *the, xsSlot *uart_listener) {
  static bool was_broken_off;
  listener = uart_listener;
  lock_wires();
  uint32_t waiting = receiver_position() - taken;
  Mark *mark = marks_added != marks_done ? &marks[marks_done % MAX_MARKS] : NULL;
  unlock_wires();

  uint32_t overrun = overrun_of(mark ? mark->position - taken : waiting, waiting);
  if (overrun > 0) {
    offer_end = taken += overrun;
    waiting -= overrun;
    report_dropped(the, overrun, "overrun");
  }
  // What is kept is offered in the same turn. Otherwise a fast host could overrun every turn, and none would deliver.
  if (flash_is_wanted()) {
    was_broken_off = true;
  } else if (mark) {
    was_broken_off = false;
    serve_mark(the, mark);
  } else if (waiting >= chunk_bytes || was_broken_off) {
    was_broken_off = !offer(the, waiting, false);
  }
  watch_for_more();
  if (was_broken_off) event_post(EVENT_UART_RECEIVED);
}

static uint32_t offered(xsMachine *the, uint32_t length) {
  if (length > offer_end - taken) xsRangeError("more than is on offer");
  return length;
}

void xs_uart_set_chunk_size(xsMachine *the) {
  uint32_t bytes = xsToInteger(xsArg(0));
  if (bytes == 0) xsRangeError("empty chunk");
  // RTS would stop a larger one from ever filling.
  chunk_bytes = bytes < RTS_BYTES ? bytes : RTS_BYTES;
  event_post(EVENT_UART_RECEIVED);
}

void xs_uart_peek(xsMachine *the) {
  offered(the, 1);
  xsResult = xsInteger(receiver_ring[taken % RECEIVER_RING_BYTES]);
}

void xs_uart_peek_text(xsMachine *the) {
  uint32_t length = offered(the, xsToInteger(xsArg(0)));
  if (length > MAX_TEXT_BYTES) xsRangeError("text too long");
  char text[2 * MAX_TEXT_BYTES + 1], *end = text;
  for (uint32_t at = 0; at < length; at++) end = text_put_byte(end, receiver_ring[(taken + at) % RECEIVER_RING_BYTES]);
  *end = 0;
  xsResult = xsString(text);
}

void xs_uart_read(xsMachine *the) {
  uint32_t start = xsToInteger(xsArg(1)), length = offered(the, xsToInteger(xsArg(2)));
  if (length == 0) return;
  Bytes ring = script_ring(the, &xsArg(0), start, length);
  copy_between_rings(ring, start, (Bytes){receiver_ring, RECEIVER_RING_BYTES}, taken % RECEIVER_RING_BYTES, length);
  taken += length;
}

void xs_uart_skip(xsMachine *the) { taken += offered(the, xsToInteger(xsArg(0))); }
