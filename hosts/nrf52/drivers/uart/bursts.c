#include "bursts.h"

#include <stddef.h>

#include "../system/chip.h"
#include "backlog.h"
#include "receiver.h"

// GAP_TIMER's registers.
enum { TIME_OF_GAP, TIME_AT_ERROR };
// A byte that was stored this shortly before an error is the damaged one: half a byte at 1 Mbaud.
#define SAME_BYTE_US 5

// Where the bytes after the last mark begin.
static uint32_t marked;
static bool ends_in_error, is_suspended;

void bursts_configure(uint32_t gap_us) {
  set_up_microsecond_timer(GAP_TIMER);
  GAP_TIMER->CC[TIME_OF_GAP] = gap_us;
  GAP_TIMER->TASKS_CLEAR = 1; // It may be past the new value already.
  GAP_TIMER->INTENSET = TIMER_INTENSET_COMPARE0_Msk << TIME_OF_GAP;
  enable_interrupt(TIMER2_IRQn, WIRE_PRIORITY);
  ppi_connect(PPI_RESTART_GAP, &RX_UARTE->EVENTS_RXDRDY, &GAP_TIMER->TASKS_CLEAR, &GAP_TIMER->TASKS_START);
  ppi_connect(PPI_END_GAP, &GAP_TIMER->EVENTS_COMPARE[TIME_OF_GAP], &GAP_TIMER->TASKS_SHUTDOWN,
              &BYTE_COUNTER->TASKS_CAPTURE[COUNT_AT_GAP]);

  // The detour makes the captures follow the count of a byte that comes at the same moment as its error.
  start_counter(ERROR_COUNTER);
  ppi_connect(PPI_COUNT_ERROR, &RX_UARTE->EVENTS_ERROR, &ERROR_COUNTER->TASKS_COUNT, &ERROR_DELAY->TASKS_TRIGGER[0]);
  ppi_connect(PPI_LOCATE_ERROR, &ERROR_DELAY->EVENTS_TRIGGERED[0], &GAP_TIMER->TASKS_CAPTURE[TIME_AT_ERROR],
              &BYTE_COUNTER->TASKS_CAPTURE[COUNT_AT_ERROR]);
}

static bool is_open_at(uint32_t position) { return position != marked || ends_in_error; }

// A capture may be from before a mark, or from before the receiver last started.
static bool is_unmarked(uint32_t position) {
  return !is_before(position, marked) && !is_before(receiver_position(), position);
}

static void restart_gap(void) {
  GAP_TIMER->TASKS_CLEAR = 1;
  GAP_TIMER->TASKS_START = 1;
}

void bursts_end(uint32_t position, uint32_t unused) {
  bool is_open = is_open_at(position);
  if (is_open || unused > 0) backlog_mark((Mark){.position = position, .unused = unused, .ends_burst = is_open});
  marked = position + unused;
  ends_in_error = false;
}

void TIMER2_IRQHandler(void) {
  if (!take_event(&GAP_TIMER->EVENTS_COMPARE[TIME_OF_GAP])) return;
  receiver_catch_up();
  if (is_suspended || !receiver_is_listening()) return;
  uint32_t position = receiver_position_at(BYTE_COUNTER->CC[COUNT_AT_GAP]);
  if (is_unmarked(position)) bursts_end(position, 0);
}

void bursts_suspend(bool suspend) {
  if (!suspend && is_open_at(receiver_position())) restart_gap();
  is_suspended = suspend;
}

static uint32_t new_errors(void) {
  static uint32_t seen;
  uint32_t before = seen;
  RX_UARTE->ERRORSRC = RX_UARTE->ERRORSRC;
  ERROR_COUNTER->TASKS_CAPTURE[0] = 1;
  seen = ERROR_COUNTER->CC[0];
  return seen - before;
}

// The data sheet does not say whether a damaged byte is stored, so the time since the last byte has to tell.
void bursts_note_errors(void) {
  uint32_t errors = new_errors();
  if (errors == 0 || !receiver_is_listening()) return;
  uint32_t position = receiver_position_at(BYTE_COUNTER->CC[COUNT_AT_ERROR]);
  if (!is_unmarked(position)) position = marked;
  uint32_t stored = position != marked && GAP_TIMER->CC[TIME_AT_ERROR] < SAME_BYTE_US;
  backlog_mark((Mark){.position = position - stored, .unused = stored, .damaged = errors});
  marked = position;
  ends_in_error = true;
  restart_gap();
}
