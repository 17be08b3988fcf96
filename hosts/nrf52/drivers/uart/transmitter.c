#include "transmitter.h"

#include "../system/chip.h"
#include "../system/events.h"
#include "../system/script.h"
#include "../system/text.h"

// As UART_QUEUE_BYTES. A power of two, so that positions may wrap.
#define QUEUE_BYTES 16384u
// Room comes free when a transfer ends, so long ones are cut up.
#define MAX_TRANSFER_BYTES 256u
#define NO_PIN 0xFFFFFFFFu

static uint8_t queue[QUEUE_BYTES];
// Positions in all that was ever written.
static volatile uint32_t written, sent, fence;
static volatile bool has_fence;
static volatile enum { IDLE, BUSY, AT_FENCE } state;
static uint32_t transfer_bytes;
// How often TX has been seen to move during this transfer.
static uint32_t moves_seen;
static bool obeys_cts, bcts_active_level;

void transmitter_configure(uint32_t rate, bool flow, bool bcts_active_high) {
  obeys_cts = flow;
  bcts_active_level = bcts_active_high;
  drive_pin(MODDEF_PIN_BCTS, !bcts_active_level);

  TX_UARTE->BAUDRATE = rate;
  TX_UARTE->CONFIG = flow ? UARTE_CONFIG_HWFC_Msk : 0;
  TX_UARTE->PSEL.TXD = MODDEF_PIN_TX;
  TX_UARTE->PSEL.CTS = flow ? MODDEF_PIN_CTS : NO_PIN;
  TX_UARTE->INTENSET = UARTE_INTENSET_ENDTX_Msk | UARTE_INTENSET_TXSTOPPED_Msk;
  enable_interrupt(UARTE1_IRQn, WIRE_PRIORITY);

  // After a plain STOP a timer still draws current (erratum 78).
  set_up_microsecond_timer(LEAD_TIMER);
  ppi_connect(PPI_END_LEAD, &LEAD_TIMER->EVENTS_COMPARE[0], &TX_UARTE->TASKS_STARTTX, &LEAD_TIMER->TASKS_SHUTDOWN);
}

bool transmitter_is_busy(void) { return state == BUSY; }

// Points EasyDMA at the next bytes, if there are any.
static bool load_transfer(void) {
  uint32_t start = sent % QUEUE_BYTES;
  uint32_t bytes = (has_fence ? fence : written) - sent;
  if (bytes > QUEUE_BYTES - start) bytes = QUEUE_BYTES - start;
  if (bytes > MAX_TRANSFER_BYTES) bytes = MAX_TRANSFER_BYTES;
  if (bytes == 0) return false;
  TX_UARTE->TXD.PTR = (uintptr_t)&queue[start];
  TX_UARTE->TXD.MAXCNT = transfer_bytes = bytes;
  return true;
}

static void begin_output(uint32_t lead_us) {
  state = BUSY;
  // The pull-down is for an unwired CTS, and would draw current if it stayed.
  if (obeys_cts) nrf_gpio_cfg_input(MODDEF_PIN_CTS, NRF_GPIO_PIN_PULLDOWN);
  TX_UARTE->ENABLE = UARTE_ENABLE_ENABLE_Enabled;
  LEAD_TIMER->CC[0] = lead_us ? lead_us : 1;
  LEAD_TIMER->TASKS_CLEAR = 1;
  nrf_gpio_pin_write(MODDEF_PIN_BCTS, bcts_active_level);
  LEAD_TIMER->TASKS_START = 1;
  event_post(EVENT_UART_ACTIVITY);
}

static void end_output(void) {
  state = IDLE;
  nrf_gpio_pin_write(MODDEF_PIN_BCTS, !bcts_active_level);
  TX_UARTE->ENABLE = UARTE_ENABLE_ENABLE_Disabled;
  if (obeys_cts) nrf_gpio_cfg_default(MODDEF_PIN_CTS);
  event_post(EVENT_UART_ACTIVITY);
}

// Under the lock, or in the interrupt.
static void proceed(uint32_t lead_us) {
  if (state != IDLE) return;
  if (load_transfer()) {
    begin_output(lead_us);
  } else if (has_fence) {
    has_fence = false;
    state = AT_FENCE;
    event_post(EVENT_UART_FENCE);
  }
}

// ENDTX may come while the last byte is still on the wire; TXSTOPPED comes after it.
void UARTE1_IRQHandler(void) {
  if (take_event(&TX_UARTE->EVENTS_ENDTX) && transfer_bytes > 0) {
    sent += transfer_bytes;
    transfer_bytes = moves_seen = 0;
    if (load_transfer()) {
      TX_UARTE->TASKS_STARTTX = 1;
    } else {
      TX_UARTE->TASKS_STOPTX = 1;
    }
  }
  if (!take_event(&TX_UARTE->EVENTS_TXSTOPPED)) return;
  if (load_transfer()) {
    TX_UARTE->TASKS_STARTTX = 1;
  } else {
    end_output();
    proceed(0);
  }
}

// CTS can stretch one transfer over any time, and the UARTE counts its bytes only at the end. But each TXDRDY event
// that is found proves that one more has left, except for the first, which may stem from the transfer before.
static uint32_t unsent(void) {
  if (!obeys_cts) return written - sent;
  lock_wires();
  if (moves_seen < transfer_bytes && take_event(&TX_UARTE->EVENTS_TXDRDY)) moves_seen++;
  uint32_t bytes = written - sent - (moves_seen > 0 ? moves_seen - 1 : 0);
  unlock_wires();
  return bytes;
}

// Sends the `length` bytes that have been put behind the queue's end, and gives the call its result.
static void send(xsMachine *the, uint32_t length, uint32_t lead_us) {
  lock_wires();
  written += length;
  proceed(lead_us);
  unlock_wires();
  xsResult = xsInteger(unsent());
}

void xs_uart_write(xsMachine *the) {
  uint32_t length = xsToInteger(xsArg(1)), lead_us = xsToInteger(xsArg(2));
  Bytes bytes = script_ring(the, &xsArg(0), 0, length);
  if (length > QUEUE_BYTES - unsent()) xsRangeError("the UART's queue is full");
  copy_between_rings((Bytes){queue, QUEUE_BYTES}, written % QUEUE_BYTES, bytes, 0, length);
  send(the, length, lead_us);
}

void xs_uart_write_text(xsMachine *the) {
  uint32_t lead_us = xsToInteger(xsArg(1)), start = written, room = QUEUE_BYTES - unsent(), length = 0;
  const char *text = xsToString(xsArg(0));
  for (; *text && length < room; length++) {
    uint32_t byte = text_take_byte(&text);
    if (byte > UINT8_MAX) xsRangeError("not a byte");
    queue[(start + length) % QUEUE_BYTES] = byte;
  }
  if (*text) {
    xsResult = xsInteger(0);
  } else {
    send(the, length, lead_us);
  }
}

void xs_uart_unsent(xsMachine *the) { xsResult = xsInteger(unsent()); }

void xs_uart_fence(xsMachine *the) {
  uint32_t behind = xsToInteger(xsArg(0));
  if (has_fence || behind > (state == AT_FENCE ? written - sent : 0)) xsRangeError("bad fence");
  lock_wires();
  fence = written - behind;
  has_fence = true;
  proceed(0);
  unlock_wires();
}

void xs_uart_resume(xsMachine *the) {
  uint32_t lead_us = xsToInteger(xsArg(0));
  if (state != AT_FENCE) xsUnknownError("not at a fence");
  lock_wires();
  state = IDLE;
  proceed(lead_us);
  unlock_wires();
}
