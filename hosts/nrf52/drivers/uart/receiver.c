#include "receiver.h"

#include "../system/chip.h"
#include "../system/events.h"
#include "../system/pins.h"
#include "../system/script.h"
#include "nrf_delay.h"

// A start by hardware cannot wrap until the CPU has seen it, so it gets room for a page erase at 1 Mbaud.
#define UNATTENDED_BYTES 10000u
#define TASK_LIMIT_US 20
// Five bytes at the lowest rate: the longest that a stop could take.
#define STOP_LIMIT_US 11000

typedef enum { UNUSED, LISTENING, STANDING_BY, OFF } State;

uint8_t receiver_ring[RECEIVER_RING_BYTES];

static const ReceiverListener *listener;
static volatile State state;
static uint32_t rate;
// The position at which BYTE_COUNTER was, or will next be, cleared.
static uint32_t origin;
static uint32_t chunk_end = 1, rts_limit = RECEIVER_RING_BYTES;
static bool drives_rts, rts_is_high, host_is_held;

bool receiver_is_listening(void) { return state == LISTENING; }

bool receiver_is_standing_by(void) { return state == STANDING_BY; }

uint32_t receiver_position_at(uint32_t count) { return origin + count; }

uint32_t receiver_position(void) {
  if (state != LISTENING) return origin;
  BYTE_COUNTER->TASKS_CAPTURE[COUNT_NOW] = 1;
  return origin + BYTE_COUNTER->CC[COUNT_NOW];
}

static bool happens_within(volatile uint32_t *event, uint32_t limit_us) {
  for (; !*event && limit_us > 0; limit_us--) nrf_delay_us(1);
  return *event;
}

static void set_rts(bool high) {
  if (high == rts_is_high) return;
  rts_is_high = high;
  nrf_gpio_pin_write(MODDEF_PIN_RTS, high);
  listener->rts_changed(high);
}

// Sets the compare values before it looks, so that no byte slips through in between.
static void review_position(void) {
  BYTE_COUNTER->CC[COUNT_FOR_CHUNK] = chunk_end - origin;
  BYTE_COUNTER->CC[COUNT_FOR_RTS] = rts_limit - origin;
  uint32_t position = receiver_position();
  if (!is_before(position, chunk_end)) event_post(EVENT_UART_RECEIVED);
  if (drives_rts) set_rts(host_is_held || state != LISTENING || !is_before(position, rts_limit));
}

void receiver_watch(uint32_t new_chunk_end, uint32_t new_rts_limit) {
  chunk_end = new_chunk_end;
  rts_limit = new_rts_limit;
  review_position();
}

void TIMER3_IRQHandler(void) {
  take_event(&BYTE_COUNTER->EVENTS_COMPARE[COUNT_FOR_CHUNK]);
  take_event(&BYTE_COUNTER->EVENTS_COMPARE[COUNT_FOR_RTS]);
  receiver_catch_up();
  review_position();
}

static void enter(State next) {
  state = next;
  review_position();
  event_post(EVENT_UART_ACTIVITY);
}

static void switch_on(void) {
  nrf_gpio_cfg_input(MODDEF_PIN_RX, NRF_GPIO_PIN_PULLUP);
  RX_UARTE->ENABLE = UARTE_ENABLE_ENABLE_Enabled;
}

// A sleeping host may leave its TX low or floating, and neither may draw current.
static void switch_off(void) {
  RX_UARTE->ENABLE = UARTE_ENABLE_ENABLE_Disabled;
  nrf_gpio_cfg_default(MODDEF_PIN_RX);
}

static void point_dma_at(uint32_t index) {
  RX_UARTE->RXD.PTR = (uintptr_t)&receiver_ring[index];
  RX_UARTE->RXD.MAXCNT = RECEIVER_RING_BYTES - index;
}

// The next PORT event, and only that one, clears the counter and starts the receiver.
static void arm(void) {
  RX_UARTE->EVENTS_RXSTARTED = 0;
  NRF_PPI->TASKS_CHG[PPI_WAKE_GROUP].EN = 1;
}

// Returns whether the receiver is still stopped.
static bool disarm(void) {
  NRF_PPI->TASKS_CHG[PPI_WAKE_GROUP].DIS = 1;
  return !RX_UARTE->EVENTS_RXSTARTED;
}

static void start_listening(void) {
  if (disarm()) {
    switch_on();
    BYTE_COUNTER->TASKS_CLEAR = 1;
    RX_UARTE->TASKS_STARTRX = 1;
    happens_within(&RX_UARTE->EVENTS_RXSTARTED, TASK_LIMIT_US);
  }
  point_dma_at(0); // Latched by the next start, at the ring's end.
  RX_UARTE->SHORTS = UARTE_SHORTS_ENDRX_STARTRX_Msk;
  enter(LISTENING);
}

// A stop takes up to five byte times, and the data sheet does not say what a start does meanwhile. So none is ever
// tried: the stop runs at the highest rate, which makes it short enough to wait for, about 50 us.
static void begin_stop(void) {
  RX_UARTE->SHORTS = 0;
  RX_UARTE->BAUDRATE = UARTE_BAUDRATE_BAUDRATE_Baud1M;
  RX_UARTE->TASKS_STOPRX = 1;
  RX_UARTE->EVENTS_RXDRDY = 0;
}

static void finish_stop(void) {
  happens_within(&RX_UARTE->EVENTS_RXTO, STOP_LIMIT_US);
  RX_UARTE->EVENTS_RXTO = 0;
  RX_UARTE->BAUDRATE = rate;
  // What came during the stop is no data, and must not stay in the FIFO or count as damage to the next burst.
  if (RX_UARTE->EVENTS_RXDRDY) {
    RX_UARTE->EVENTS_ENDRX = 0;
    RX_UARTE->TASKS_FLUSHRX = 1;
    happens_within(&RX_UARTE->EVENTS_ENDRX, TASK_LIMIT_US);
  }
  if (take_event(&RX_UARTE->EVENTS_ERROR)) listener->errors_came();
}

// Ends the burst, and prepares the place where the next one will go.
static void stop_listening(void) {
  uint32_t end = receiver_position();
  begin_stop();
  uint32_t room = RECEIVER_RING_BYTES - end % RECEIVER_RING_BYTES;
  uint32_t unused = room < UNATTENDED_BYTES ? room : 0;
  origin = end + unused;
  point_dma_at(origin % RECEIVER_RING_BYTES);
  listener->burst_ended(end, unused);
  enter(STANDING_BY);
  finish_stop();
  arm();
}

void receiver_follow_wakeup(void) {
  if (state == UNUSED) return;
  bool is_high = nrf_gpio_pin_read(MODDEF_PIN_WAKEUP);
  if (state == LISTENING) {
    bool was_high = nrf_gpio_pin_latch_get(MODDEF_PIN_WAKEUP);
    if (was_high && !is_high) listener->burst_ended(receiver_position(), 0);
  } else if (!is_high || RX_UARTE->EVENTS_RXSTARTED) {
    start_listening();
  }
  if (state == LISTENING && is_high) stop_listening();
  // If WAKEUP has fallen during the stop, this raises the PORT event, which starts the receiver.
  pins_watch_wakeup(is_high);
}

void receiver_catch_up(void) {
  if (state != LISTENING && RX_UARTE->EVENTS_RXSTARTED) receiver_follow_wakeup();
}

void UARTE0_UART0_IRQHandler(void) {
  receiver_catch_up();
  if (take_event(&RX_UARTE->EVENTS_ERROR)) listener->errors_came();
}

void receiver_stand_by(void) {
  lock_wires();
  if (state == OFF) {
    switch_on();
    arm();
    enter(STANDING_BY);
  }
  unlock_wires();
}

void receiver_end_standby(void) {
  lock_wires();
  if (state == STANDING_BY && disarm()) {
    switch_off();
    state = OFF;
  }
  unlock_wires();
}

void receiver_shut_down(void) {
  lock_wires();
  bool is_running = !disarm();
  enter(UNUSED);
  unlock_wires();
  if (is_running) {
    begin_stop();
    finish_stop();
  }
  switch_off();
}

static void set_up(void) {
  RX_UARTE->PSEL.RXD = MODDEF_PIN_RX;
  RX_UARTE->INTENSET = UARTE_INTENSET_ERROR_Msk;
  point_dma_at(0);
  start_counter(BYTE_COUNTER);
  BYTE_COUNTER->INTENSET = (1u << COUNT_FOR_CHUNK | 1u << COUNT_FOR_RTS) << TIMER_INTENSET_COMPARE0_Pos;

  ppi_connect(PPI_COUNT_BYTE, &RX_UARTE->EVENTS_RXDRDY, &BYTE_COUNTER->TASKS_COUNT, NULL);
  ppi_assign(PPI_WAKE_RECEIVER, &NRF_GPIOTE->EVENTS_PORT, &BYTE_COUNTER->TASKS_CLEAR, &RX_UARTE->TASKS_STARTRX);
  ppi_assign(PPI_WAKE_ONCE, &NRF_GPIOTE->EVENTS_PORT, &NRF_PPI->TASKS_CHG[PPI_WAKE_GROUP].DIS, NULL);
  NRF_PPI->CHG[PPI_WAKE_GROUP] = 1u << PPI_WAKE_RECEIVER | 1u << PPI_WAKE_ONCE;

  enable_interrupt(UARTE0_UART0_IRQn, WIRE_PRIORITY);
  enable_interrupt(TIMER3_IRQn, WIRE_PRIORITY);
  state = OFF;
  receiver_follow_wakeup();
}

void receiver_configure(uint32_t new_rate, bool flow, const ReceiverListener *new_listener) {
  lock_wires();
  listener = new_listener;
  RX_UARTE->BAUDRATE = rate = new_rate;
  if (state == UNUSED) set_up();
  drives_rts = flow;
  review_position();
  if (flow) {
    drive_pin(MODDEF_PIN_RTS, rts_is_high);
  } else {
    // Also at the start: a pin keeps its level through system off and the wake from it.
    nrf_gpio_cfg_default(MODDEF_PIN_RTS);
    set_rts(false);
  }
  unlock_wires();
  receiver_stand_by();
}

void xs_uart_hold_host(xsMachine *the) {
  bool hold = xsToBoolean(xsArg(0));
  lock_wires();
  host_is_held = hold;
  review_position();
  unlock_wires();
}
