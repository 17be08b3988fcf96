#include "uart.h"

#include "../system/chip.h"
#include "../system/clock.h"
#include "../system/softdevice.h"
#include "backlog.h"
#include "bursts.h"
#include "receiver.h"
#include "transmitter.h"

static const struct {
  uint32_t baud, setting;
} rates[] = {
    {4800, UARTE_BAUDRATE_BAUDRATE_Baud4800},     {9600, UARTE_BAUDRATE_BAUDRATE_Baud9600},
    {19200, UARTE_BAUDRATE_BAUDRATE_Baud19200},   {38400, UARTE_BAUDRATE_BAUDRATE_Baud38400},
    {57600, UARTE_BAUDRATE_BAUDRATE_Baud57600},   {115200, UARTE_BAUDRATE_BAUDRATE_Baud115200},
    {230400, UARTE_BAUDRATE_BAUDRATE_Baud230400}, {460800, UARTE_BAUDRATE_BAUDRATE_Baud460800},
    {921600, UARTE_BAUDRATE_BAUDRATE_Baud921600}, {1000000, UARTE_BAUDRATE_BAUDRATE_Baud1M},
};

static const ReceiverListener to_bursts = {
    .burst_ended = bursts_end,
    .rts_changed = bursts_suspend,
    .errors_came = bursts_note_errors,
};

static xsSlot listener;

static void end_standby(xsMachine *the, Timer *timer) { receiver_end_standby(); }

static Timer standby = {.ring = end_standby};

static uint32_t setting_for(xsMachine *the, uint32_t baud) {
  for (uint32_t at = 0; at < sizeof rates / sizeof *rates; at++) {
    if (rates[at].baud == baud) return rates[at].setting;
  }
  xsRangeError("no such baud rate");
}

void uart_serve_received(xsMachine *the) { backlog_serve(the, &listener); }

// Without the crystal the internal oscillator times the bits, and on some chips it is too far off for a UART.
void uart_serve_activity(xsMachine *the) {
  softdevice_want_crystal(MODDEF_KEEP_CRYSTAL_ON || receiver_is_listening() || transmitter_is_busy());
  if (MODDEF_STANDBY_MS > 0 && receiver_is_standing_by()) timer_set(&standby, TICKS_IN_MS(MODDEF_STANDBY_MS));
}

void uart_serve_fence(xsMachine *the) { xsCall0(listener, xsID_fenceReached); }

void xs_uart_listen(xsMachine *the) { script_keep(the, &listener, xsArg(0)); }

void xs_uart_configure(xsMachine *the) {
  xsSlot *config = &xsArg(0);
  uint32_t rate = setting_for(the, script_integer(the, config, xsID_baud));
  bool flow = script_integer(the, config, xsID_flow);
  transmitter_configure(rate, flow, script_integer(the, config, xsID_bctsActiveLevel));
  bursts_configure(script_integer(the, config, xsID_burstGapUs));
  receiver_configure(rate, flow, &to_bursts);
}
