// Starts the chip and the firmware, then serves events for ever. There is no RTOS: one loop, on one stack.
#include "../engine/machine.h"
#include "radio/radio.h"
#include "system/chip.h"
#include "system/clock.h"
#include "system/events.h"
#include "system/flash.h"
#include "system/pins.h"
#include "system/power.h"
#include "system/script.h"
#include "system/silicon.h"
#include "system/softdevice.h"
#include "uart/receiver.h"
#include "uart/uart.h"

volatile bool events_due[EVENT_COUNT];

static void (*const serve[EVENT_COUNT])(xsMachine *the) = {
    [EVENT_RADIO] = radio_serve,           [EVENT_UART_RECEIVED] = uart_serve_received,
    [EVENT_UART_FENCE] = uart_serve_fence, [EVENT_UART_ACTIVITY] = uart_serve_activity,
    [EVENT_MANUFACTURE] = pins_serve,      [EVENT_TIMER] = clock_serve,
};

static void finish_flash(xsMachine *the) {
  while (flash_is_wanted()) {
    receiver_stand_by(); // Flash halts the CPU, which then cannot answer WAKEUP.
    flash_serve(the);
    machine_check_stack();
  }
}

// Gives each event that is due one turn. A flash operation that it starts is finished before the next.
static bool serve_due_events(xsMachine *the) {
  bool served = false;
#pragma GCC unroll EVENT_COUNT // A packet takes five rounds, and most flags are down in each.
  for (Event event = 0; event < EVENT_COUNT; event++) {
    if (!events_due[event]) continue;
    events_due[event] = false;
    serve[event](the);
    machine_check_stack();
    finish_flash(the);
    served = true;
  }
  return served;
}

int main(void) {
  pins_start(receiver_follow_wakeup);
  silicon_start();
  softdevice_prepare();
  power_start(receiver_shut_down);

  // The firmware starts its UART while the 32 kHz crystal is still starting. Starting the radio waits for that.
  xsMachine *machine = machine_create();
  xsBeginHost(machine);
  machine_run_main(the);

  softdevice_start();
  clock_start();
  watchdog_keep_fed();

  finish_flash(the);
  for (;;) {
    if (!serve_due_events(the)) sleep_until_interrupt();
  }
  xsEndHost(machine);
}
